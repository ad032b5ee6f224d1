import { SHAPE_NAMES, type Coverage } from "../../engine/coverage.js";
import { HIERARCHY } from "../../models/table.js";
import { inOrder, noShapes } from "./counter.js";

/** Of several traces. Threads with one number count as one, and each trace has addresses of its own. */
export function sumOfCoverage(first: Coverage | undefined, second: Coverage): Coverage {
  const both = first ? [first, second] : [second];
  const shapes = noShapes();
  for (const name of SHAPE_NAMES)
    for (const part of both) addCounts(shapes[name], part.shapes[name], ["tried", "relaxed"]);
  const addresses = { total: 0, shared: 0 };
  for (const part of both) addCounts(addresses, part.addresses, ["total", "shared"]);
  const [stalest] = both
    .flatMap((part) => part.stalest ?? [])
    .sort((left, right) => right.age - left.age);
  const weakness = ({ strongest }: Coverage): number => {
    const place = HIERARCHY.findIndex((name) => name === strongest.model);
    return place < 0 ? HIERARCHY.length : place;
  };
  const [weakest] = both.sort(
    (left, right) =>
      weakness(right) - weakness(left) ||
      Number(right.strongest.exact) - Number(left.strongest.exact),
  );
  return inOrder({
    threads: merged(
      both.flatMap((part) => part.threads),
      (row) => row.thread,
      ["loads", "stores", "atomics", "fences", "foreignLoads"],
    ),
    addresses,
    pairs: merged(
      both.flatMap((part) => part.pairs),
      (row) => `${row.from} ${row.to}`,
      ["loads"],
    ),
    shapes,
    ...(stalest && { stalest: { age: stalest.age, unit: stalest.unit } }),
    strongest: weakest.strongest,
    byWitness: both.some((part) => part.byWitness),
  });
}

function addCounts<Field extends string>(
  sum: Record<Field, number>,
  more: Record<Field, number>,
  fields: Field[],
): void {
  for (const field of fields) sum[field] += more[field];
}

function merged<Field extends string, Row extends Record<Field, number>>(
  rows: Row[],
  keyOf: (row: Row) => unknown,
  fields: Field[],
): Row[] {
  const sums = new Map<unknown, Row>();
  for (const row of rows) {
    const sum = sums.get(keyOf(row));
    if (sum) addCounts(sum, row, fields);
    else sums.set(keyOf(row), { ...row });
  }
  return [...sums.values()];
}
