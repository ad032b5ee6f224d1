// Checks of data that a caller or a JSON file supplies. The errors have no place: callers add it.
import { InputError } from "./input-error.js";
import { KIND_CODES, type KindName } from "./kinds.js";
import { LIMITS } from "./limits.js";
import { withCommas } from "../base/wording.js";
import type { Address, Operation, Value } from "./operations.js";
import { checkDetail } from "./validate-details.js";
import { addressFault, described, isRecord, isWithinLimit, parseNumber, quoted } from "./words.js";

/** The fields that each kind must have. All may have times, and those that load, `from`. */
const FIELDS = new Map<unknown, string[]>(
  Object.entries({
    read: ["addr", "value"],
    write: ["addr", "value"],
    rmw: ["addr", "old", "value"],
    fence: [],
    acquire: ["addr", "grant"],
    release: ["addr"],
    barrier: ["barrier"],
    signal: ["peer"],
    wait: ["peer"],
    begin: [],
    end: [],
  } satisfies Record<KindName, string[]>),
);

/** With `fromJson`, any value may be a string. Otherwise only one that no number can hold may. */
export function checkedOperation(input: unknown, fromJson: boolean): Operation {
  if (!isRecord(input)) {
    throw new InputError(`an operation must be an object, not ${described(input)}`);
  }
  const { kind } = input;
  const fields = FIELDS.get(kind);
  if (fields === undefined) {
    const kinds = [...FIELDS.keys()].join(", ");
    throw new InputError(`"kind" must be one of ${kinds}, not ${described(kind)}`);
  }
  let required = 0;
  let operation = input;
  for (const field in input) {
    const given = input[field];
    if (field === "kind" || given === undefined) continue;
    if (field === "request" || field === "response") checkedCount(given, field);
    else if (field === "from" && (kind === "read" || kind === "rmw")) checkFrom(given);
    else if (!fields.includes(field)) {
      if (checkDetail(KIND_CODES[kind as KindName], field, input)) continue;
      throw new InputError(`the kind "${kind}" has no field ${quoted(field)}`);
    } else {
      required++;
      if (field === "addr") checkedAddress(given);
      else if (field !== "value" && field !== "old") checkedCount(given, field);
      else {
        const value = checkedValue(given, field, fromJson);
        if (value !== given) operation = { ...operation, [field]: value };
      }
    }
  }
  if (required < fields.length) {
    const missing = fields.find(
      (field) => !Object.keys(input).includes(field) || input[field] === undefined,
    );
    throw new InputError(`the kind "${kind}" needs the field "${missing}"`);
  }
  return operation as unknown as Operation;
}

export function checkedAddress(input: unknown): Address {
  if (typeof input === "number" || typeof input === "bigint")
    return checkedValue(input, "addr", false);
  if (typeof input !== "string") {
    throw new InputError(`"addr" must be a string or a whole number, not ${described(input)}`);
  }
  const fault = addressFault(input);
  if (fault) throw new InputError(fault);
  return input;
}

export function checkedValue(input: unknown, field: string, fromJson: boolean): Value {
  if (Number.isSafeInteger(input)) return input as number;
  if (typeof input === "bigint") {
    if (isWithinLimit(input)) return input;
    throw new InputError(
      `"${field}" is wider than the limit of ${withCommas(LIMITS.numberBits)} bits`,
    );
  }
  if (Number.isInteger(input)) {
    const remedy = fromJson ? "write it as a string" : "use a bigint";
    throw new InputError(`"${field}" is ${input}, too large for a number to be exact; ${remedy}`);
  }
  const spelled = typeof input === "string" ? parseNumber(input) : undefined;
  if (spelled !== undefined && (fromJson || typeof spelled === "bigint")) return spelled;
  throw new InputError(`"${field}" must be a whole number, not ${described(input)}`);
}

export function checkedCount(input: unknown, field: string): number {
  if (Number.isSafeInteger(input) && (input as number) >= 0) return input as number;
  const range = "a whole number from 0 to 2^53 - 1";
  throw new InputError(`"${field}" must be ${range}, not ${described(input)}`);
}

function checkFrom(input: unknown): void {
  if (input === "init" || (Number.isSafeInteger(input) && (input as number) >= 0)) return;
  throw new InputError(`"from" must be the id of a write, or "init", not ${described(input)}`);
}
