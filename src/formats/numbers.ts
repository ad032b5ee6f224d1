import { LIMITS } from "../history/limits.js";
import type { Value } from "../history/operations.js";
import { quoted } from "./reader.js";

const WHOLE_NUMBER = /^-?(?:\d+|0x[\da-f]+)$/i;

/** The exact value of a decimal or `0x` number: a bigint only where a number would round. */
export function parseNumber(text: string): Value | undefined {
  if (text.length > LIMITS.numberDigits || !WHOLE_NUMBER.test(text)) return undefined;
  const negative = text[0] === "-";
  const digits = negative ? text.slice(1) : text;
  const rounded = Number(digits);
  if (Number.isSafeInteger(rounded)) return negative ? 0 - rounded : rounded;
  return negative ? -BigInt(digits) : BigInt(digits);
}

/** Why `parseNumber` refuses a word, where `what` is such as "a value". */
export function whyNotNumber(word: string, what: string): string {
  if (WHOLE_NUMBER.test(word)) {
    return `a number is longer than the limit of ${LIMITS.numberDigits} digits`;
  }
  const digits = word.replace(/^(?:0x|\d*'[hdb])/i, "");
  if (/^[\da-fxz]+$/i.test(digits) && /[xz]/i.test(digits)) {
    return `${quoted(word)} has an x or z digit, which a four-state simulator prints for an unknown or undriven signal`;
  }
  const hint = /^[\da-f]+$/i.test(digits) ? "; write a hexadecimal number with 0x" : "";
  return `expected ${what}, but found ${quoted(word)}${hint}`;
}
