// Turns the ids of an excerpt's operations into those of the whole trace.

/** The fields of violations, proofs and outlines that hold ids, or lists of them. */
const ID_FIELDS = new Set(
  "operations suspect core from to source through earlier later stores reader sources load missed".split(
    " ",
  ),
);

export function withIds<Value extends object>(value: Value, ids: ArrayLike<number>): Value {
  return mapped(value, ids, false) as Value;
}

function mapped(value: unknown, ids: ArrayLike<number>, holdsIds: boolean): unknown {
  if (typeof value === "number") return holdsIds ? ids[value] : value;
  if (Array.isArray(value)) return value.map((item) => mapped(item, ids, holdsIds));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([field, inner]) => [
      field,
      mapped(inner, ids, ID_FIELDS.has(field)),
    ]),
  );
}
