// Checks of widths, marks and dependencies that a caller supplies. The errors have no place.
import { FLAGS, takesLink } from "./details.js";
import { InputError } from "./input-error.js";
import { FENCE, RMW, WRITE } from "./kinds.js";
import { LIMITS } from "./limits.js";
import { DEPENDENCY_SORTS } from "./links.js";
import { described, isRecord, quoted } from "./words.js";

const isId = (input: unknown): boolean => Number.isSafeInteger(input) && (input as number) >= 0;

export function checkedWidth(input: unknown): number {
  if (isId(input) && input !== 0 && (input as number) <= LIMITS.widthBytes) return input as number;
  const range = `a number of bytes from 1 to ${LIMITS.widthBytes}`;
  throw new InputError(`"width" must be ${range}, not ${described(input)}`);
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
  else if ((accesses || kind === FENCE) && field === "dependsOn") checkDependencies(kind, given);
  else if (kind === WRITE && field === "pairedWith") demand(isId(given), field, "an id", given);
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

function demand(holds: boolean, field: string, expected: string, given: unknown): void {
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
      Array.isArray(ids) && Array.from(ids).every(isId),
      `dependsOn.${sort}`,
      "an array of ids",
      ids,
    );
  }
}
