// Numbers and names as text spells them.
import { LIMITS } from "./limits.js";
import { shortened, withCommas } from "../base/wording.js";
import type { Value } from "./operations.js";

const WHOLE_NUMBER = /^-?(?:\d+|0x[\da-f]+)$/i;
const TOO_WIDE = `a number is wider than the limit of ${withCommas(LIMITS.numberBits)} bits`;

export function isWithinLimit(number: bigint): boolean {
  return (number < 0n ? -number : number) >> BigInt(LIMITS.numberBits) === 0n;
}

/** The exact value of a decimal or `0x` number: a bigint only where a number would round. */
export function parseNumber(word: string, radix = 10): Value | undefined {
  const text = radix === 16 ? word.replace(/^(-?)(?!0x)/i, "$10x") : word;
  if (text.length > LIMITS.numberBits || !WHOLE_NUMBER.test(text)) return undefined;
  const negative = text[0] === "-";
  const digits = negative ? text.slice(1) : text;
  const rounded = Number(digits);
  if (Number.isSafeInteger(rounded)) return negative ? 0 - rounded : rounded;
  const exact = negative ? -BigInt(digits) : BigInt(digits);
  return isWithinLimit(exact) ? exact : undefined;
}

/** Why `parseNumber` refuses a word, where `what` is such as "a value". */
export function whyNotNumber(word: string, what: string): string {
  if (WHOLE_NUMBER.test(word)) return TOO_WIDE;
  const digits = word.replace(/^(?:0x(?=.)|\d*'[hdb])/i, "");
  if (/^[\da-fxz]+$/i.test(digits) && /[xz]/i.test(digits) && word !== "0x") {
    const meaning = "which a four-state simulator prints for an unknown or undriven signal";
    return `${quoted(word)} has an x or z digit, ${meaning}`;
  }
  const hint = /^[\da-f]+$/i.test(digits) ? "; write a hexadecimal number with 0x" : "";
  return `expected ${what}, but found ${quoted(word)}${hint}`;
}

/** Why a string cannot be an address, if it cannot. */
export function addressFault(name: string): string | undefined {
  if (name.length > LIMITS.nameLength) {
    return `a name is longer than the limit of ${withCommas(LIMITS.nameLength)} characters`;
  }
  const mayBeTooWide = name.length > LIMITS.numberBits / 4 && WHOLE_NUMBER.test(name);
  return mayBeTooWide && parseNumber(name) === undefined ? TOO_WIDE : undefined;
}

/** A piece of the input, short enough for a message. */
export function quoted(text: string): string {
  return `"${shortened(text.trim(), 60)}"`;
}

export function isRecord(input: unknown): input is Record<string, unknown> {
  return typeof input === "object" && input !== null && !Array.isArray(input);
}

/** Such as `an array` or `the string "five"`. */
export function described(input: unknown): string {
  if (typeof input === "string") return `the string ${quoted(input)}`;
  if (typeof input === "function") return "a function";
  if (Array.isArray(input)) return "an array";
  if (input instanceof Promise) return "a promise";
  return isRecord(input) ? "an object" : String(input).slice(0, 60);
}
