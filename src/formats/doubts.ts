// What a finished trace shows about its text that no single line does.
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { READ, WRITE } from "../history/kinds.js";
import type { Address } from "../history/operations.js";
import { parseNumber, quoted } from "../history/words.js";
import { warn, type Source } from "./reader.js";

/**
 * Warns of a name that seems meant as a number. One that seems to be an undriven address is refused
 * in what a simulator printed.
 */
export function checkNames(history: History, source: Source, isPrinted: boolean): void {
  const { addressNames, addresses } = history.columns;
  const names = addressNames.filter((name) => typeof name === "string");
  if (names.length === 0) return;
  const lineOf = (name: string): number | undefined => {
    const id = addresses.indexOf(addressNames.indexOf(name));
    return id < 0 ? undefined : history.line(id);
  };
  const undriven = source.radix === 16 ? /^[\da-fxz_]*[xz][\da-fxz_]*$/i : /^[xz]+$/i;
  const numbers = new Set(addressNames.filter((name) => typeof name !== "string"));
  if (numbers.size > 0 && names.every((name) => undriven.test(name))) {
    const [name] = names;
    const cause = `the address ${quoted(name)} stands among numbers, as a four-state simulator prints an unknown or undriven one`;
    if (isPrinted) throw new InputError(cause, { file: source.file, line: lineOf(name) });
    return warn(source, `${cause}; it was taken for a name`, lineOf(name));
  }
  for (const name of names) {
    const doubt = doubtOf(history, name, numbers);
    if (doubt) return warn(source, doubt, lineOf(name));
  }
}

function doubtOf(history: History, name: string, numbers: Set<Address>): string | undefined {
  const asHex = parseNumber(name.replaceAll("_", "").replace(/^[hx$]/i, ""), 16);
  const asDecimal = parseNumber(name.replace(/^v/i, ""));
  const twin = [asDecimal, asHex].find((number) => number !== undefined && numbers.has(number));
  const remedy = "write a hexadecimal address with 0x, or use --radix 16";
  // Short names such as x1 or a0 spell small numbers by chance.
  if (twin !== undefined && (twin === asDecimal || /^[\da-f]+$|.{4}/i.test(name))) {
    const other = history.addressSpelling(history.columns.addressNames.indexOf(twin));
    const cause = `${quoted(name)} is a name, and so another address than the number ${other}`;
    return twin === asDecimal ? cause : `${cause}; ${remedy}`;
  }
  if (asHex === undefined || !/^(?=.*\d)[\da-f_]{6,}$/i.test(name)) return undefined;
  return `${quoted(name)} was taken for a name; ${remedy}`;
}

export const CUT_SHORT = "the last line has no line end, so its last number may be cut short";

/** Whether `word`, at which the input ends, may be the start of another value at the last address. */
export function mayBeCutShort(history: History, word: string, radix: number | undefined): boolean {
  const { kinds, addresses, readValues, writeValues } = history.columns;
  const base = radix === 16 || /x|'s?h/i.test(word) ? 16 : 10;
  const digits = word.replace(/^(?:0x|\d*'s?[hd])|_/gi, "").toLowerCase();
  if (digits.length > 1 && Number(digits) === 0) return true;
  const start = digits.replace(/^0+(?=.)/, "");
  const continues = (code: number): boolean => {
    const spelled = history.value(code).toString(base);
    return spelled.length > start.length && spelled.startsWith(start);
  };
  const last = addresses[history.length - 1];
  return kinds.some(
    (kind, id) =>
      addresses[id] === last &&
      ((kind & READ && continues(readValues[id])) || (kind & WRITE && continues(writeValues[id]))),
  );
}
