// Turns the ids of an excerpt's operations into those of the whole trace.
import type { Violation } from "../engine/result.js";
import type { ExplainedViolation } from "./explanation.js";

/** The fields of violations, proofs and outlines that hold ids, or lists of them. */
const ID_FIELDS = new Set(
  "operations suspect core from to source through earlier later stores reader sources load missed".split(
    " ",
  ),
);

export function renumberedViolation(violation: Violation, ids: ArrayLike<number>): Violation {
  return withIds(violation, ids, false) as Violation;
}

export function renumbered(
  explained: ExplainedViolation,
  ids: ArrayLike<number>,
): ExplainedViolation {
  return { ...(withIds(explained, ids, false) as ExplainedViolation), stats: explained.stats };
}

function withIds(value: unknown, ids: ArrayLike<number>, holdsIds: boolean): unknown {
  if (typeof value === "number") return holdsIds ? ids[value] : value;
  if (Array.isArray(value)) return value.map((item) => withIds(item, ids, holdsIds));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([field, inner]) => [
      field,
      withIds(inner, ids, ID_FIELDS.has(field)),
    ]),
  );
}
