// Checks of data that a caller or a JSON file supplies. The errors have no place: callers add it.
import { counted, withCommas } from "../base/wording.js";
import { FLAGS, takesLink, type Details } from "./details.js";
import { InputError } from "./input-error.js";
import { FENCE, KIND_CODES, RMW, WRITE, type KindName } from "./kinds.js";
import { LIMITS } from "./limits.js";
import { DEPENDENCY_SORTS } from "./links.js";
import { canonicalAddress } from "./names.js";
import type { Address, Operation, Value } from "./operations.js";
import { isAligned } from "./values.js";
import { addressFault, described, isRecord, isWithinLimit, parseNumber, quoted } from "./words.js";

const isCount = (input: unknown): input is number =>
  Number.isSafeInteger(input) && (input as number) >= 0;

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
    else if (field === "from" && (kind === "read" || kind === "rmw"))
      demand(given === "init" || isCount(given), field, 'the id of a write, or "init"', given);
    else if (field === "mask" && fields.includes("value"))
      operation = { ...operation, mask: checkedValue(given, field, fromJson) };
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
  const fault = faultOfParts(operation as unknown as Operation);
  if (fault) throw new InputError(fault);
  return operation as unknown as Operation;
}

/** Why an operation cannot have its mask or its split, if it cannot. */
export function faultOfParts(operation: Operation & Details): string | undefined {
  const { kind, width, mask, split } = operation;
  if (mask === undefined && split === undefined) return undefined;
  if (width === undefined || !("addr" in operation)) return '"mask" and "split" need a width';
  if (split !== undefined && kind === "rmw") return 'an atomic cannot have "split"';
  if (split !== undefined && ![1, 2, 4, 8, 16, 32, 64].includes(split))
    return `"split" must be a power of two up to 64, not ${described(split)}`;
  if (mask === undefined) return undefined;
  if (!isAligned(canonicalAddress(operation.addr), width))
    return '"mask" needs a width that is a power of two, and an address that is a multiple of it';
  if (mask > 0 && BigInt(mask) >> BigInt(width) === 0n) return undefined;
  return `"mask" must have a bit for some of the ${counted(width, "byte")}, and no other, but is ${mask}`;
}

export function checkedAddress(input: unknown): Address {
  if (typeof input === "number" || typeof input === "bigint")
    return checkedValue(input, "addr", false);
  demand(typeof input === "string", "addr", "a string or a whole number", input);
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
  demand(isCount(input), field, "a whole number from 0 to 2^53 - 1", input);
  return input;
}

export function checkedWidth(input: unknown): number {
  const range = `a number of bytes from 1 to ${LIMITS.widthBytes}`;
  demand(isCount(input) && input > 0 && input <= LIMITS.widthBytes, "width", range, input);
  return input;
}

/** False if the kind has no such detail. */
export function checkDetail(
  kind: number,
  field: string,
  operation: Record<string, unknown>,
): boolean {
  const given = operation[field];
  const accesses = (kind & RMW) !== 0;
  if (accesses && Object.hasOwn(FLAGS[kind] ?? {}, field)) checkFlag(field, operation);
  else if (accesses && field === "width") checkedWidth(given);
  else if (accesses && field === "split") checkedCount(given, field);
  else if ((accesses || kind === FENCE) && field === "dependsOn") checkDependencies(kind, given);
  else if (kind === WRITE && field === "pairedWith") demand(isCount(given), field, "an id", given);
  else if (kind === FENCE && (field === "pred" || field === "succ")) {
    demand(given === "r" || given === "w" || given === "rw", field, '"r", "w" or "rw"', given);
    if (operation.variant !== undefined) {
      throw new InputError(`a fence has "${field}" or "variant", not both`);
    }
  } else if (kind === FENCE && field === "variant") {
    demand(given === "tso" || given === "isb", field, '"tso" or "isb"', given);
  } else return false;
  return true;
}

export function demand(
  holds: boolean,
  field: string,
  expected: string,
  given: unknown,
): asserts holds {
  if (!holds) throw new InputError(`"${field}" must be ${expected}, not ${described(given)}`);
}

function checkFlag(field: string, operation: Record<string, unknown>): void {
  const given = operation[field];
  demand(typeof given === "boolean", field, "true or false", given);
  if (!given) return;
  if (field === "weak" && !operation.acquire && !operation.release) {
    throw new InputError('"weak" needs "acquire" or "release"');
  }
  const hidden = field === "unknownValue" ? "value" : field === "unknownOld" ? "old" : undefined;
  if (hidden && Number(operation[hidden] ?? 0) !== 0) {
    throw new InputError(`with "${field}", "${hidden}" must be 0`);
  }
}

function checkDependencies(kind: number, given: unknown): void {
  demand(isRecord(given), "dependsOn", "an object, such as { address: [0] }", given);
  const sorts = Object.entries(DEPENDENCY_SORTS).flatMap(([name, sort]) =>
    takesLink(kind, sort) ? name : [],
  );
  for (const [sort, ids] of Object.entries(given as object)) {
    if (ids === undefined) continue;
    if (!sorts.includes(sort)) {
      throw new InputError(`"dependsOn" takes ${sorts.join(", ")} here, not ${quoted(sort)}`);
    }
    demand(
      Array.isArray(ids) && Array.from(ids).every(isCount),
      `dependsOn.${sort}`,
      "an array of ids",
      ids,
    );
  }
}
