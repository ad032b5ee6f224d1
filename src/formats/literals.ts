// Numbers and times as monitors print them.
import { LIMITS } from "../history/limits.js";
import type { Value } from "../history/operations.js";
import { parseNumber, quoted, whyNotNumber } from "../history/words.js";

const VERILOG = /^(-?)(\d*)'s?([hdob])([\da-f]+)$/i;
const VERILOG_PREFIXES: Record<string, string> = { h: "0x", d: "", o: "0o", b: "0b" };

/** Decimal, `0x`, or Verilog's `32'hff`, each with underscores at will. */
export function parseLiteral(word: string, radix = 10): Value | undefined {
  const text = word.includes("_") ? word.replace(/(?<=[\da-f])_+/gi, "") : word;
  if (!text.includes("'")) return parseNumber(text, radix);
  const [, sign, size, base, digits] = VERILOG.exec(text) ?? [];
  if (digits === undefined || Math.max(Number(size), digits.length) > LIMITS.numberBits)
    return undefined;
  let value: bigint;
  try {
    value = BigInt(VERILOG_PREFIXES[base.toLowerCase()] + digits);
  } catch {
    return undefined;
  }
  if (size === "") return parseNumber(`${sign}${value}`);
  if (value >> BigInt(size) !== 0n) return undefined;
  return parseNumber(String(BigInt.asUintN(Number(size), sign ? -value : value)));
}

/** Whether a word that `parseLiteral` takes is in hexadecimal. */
export function isHexLiteral(word: string, radix = 10): boolean {
  return word.includes("'") ? /'s?h/i.test(word) : radix === 16 || /x/i.test(word);
}

/** Why `parseLiteral` refuses a word, where `what` is "a value", "an address" or such. */
export function whyNotLiteral(word: string, what: string, radix = 10): string {
  const text = word.replaceAll("_", "");
  if (VERILOG.test(text)) return `the digits of ${quoted(word)} do not fit its size and base`;
  if (/^\d[.,\d]*e\+\d+$/i.test(text)) {
    return `${quoted(word)} may have been rounded, as spreadsheets round long numbers; keep its column as text`;
  }
  const cause = whyNotNumber(text === word || /[xz]/i.test(text) ? text : word, what);
  const radixWouldHelp = radix === 10 && /value|address/.test(what) && cause.endsWith("with 0x");
  return radixWouldHelp ? `${cause}, or use --radix 16` : cause;
}

/** `digits * 10^exponent`, in picoseconds if it has a unit. */
export interface Time {
  digits: number;
  exponent: number;
  hasUnit: boolean;
}

const UNIT_EXPONENTS = new Map(
  Object.entries({ s: 12, ms: 9, us: 6, "\u00b5s": 6, "\u03bcs": 6, ns: 3, ps: 0, fs: -3 }),
);

export function isTimeUnit(word: string): boolean {
  return UNIT_EXPONENTS.has(word.toLowerCase());
}

/** Such as `15`, `12.5` or `1.5ns`. Returns the cause, for a word that is no time. */
export function parseTime(word: string, defaultUnit = ""): Time | string {
  const [, whole, decimals = "", written] = /^(\d[\d_]*)(?:\.(\d*))? ?(\D{0,2})$/.exec(word) ?? [];
  const isDecimal = whole !== undefined && (written === "" || isTimeUnit(written));
  const fraction = decimals.replace(/0+$/, "");
  const digits = parseLiteral(isDecimal ? whole + fraction : word);
  if (digits === undefined) return whyNotLiteral(word, "a time");
  if (typeof digits !== "number" || digits < 0) {
    return `a time must be from 0 to 2^53 - 1, not ${quoted(word)}`;
  }
  const unit = UNIT_EXPONENTS.get(((isDecimal && written) || defaultUnit).toLowerCase());
  return {
    digits,
    exponent: (unit ?? 0) - (isDecimal ? fraction.length : 0),
    hasUnit: unit !== undefined,
  };
}
