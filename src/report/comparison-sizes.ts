// The times of many comparisons, grouped by the size of their traces.
import { spreadOf, type Spread } from "../api/compare-timing.js";
import { contenderName, type Comparison, type StrategyRun } from "../api/compare.js";
import { ascendingSet, groupedBy } from "../base/arrays.js";

export const UNITS = ["operations", "threads"] as const;
export type Unit = (typeof UNITS)[number];

/** One strategy on the traces of one size. */
export interface SizeGroup {
  size: number;
  name: string;
  traces: number;
  gaveUp: number;
  /** Of all timed runs on the traces that it decided, if there are any. */
  netMs: Spread | undefined;
}

const MOST_SIZES = 12;
/** The first of these that leaves few enough sizes is used. */
const ROUNDINGS: ((size: number) => number)[] = [
  (size) => size,
  (size) => Number(size.toPrecision(2)),
  (size) => Number(size.toPrecision(1)),
  (size) => 2 ** Math.round(Math.log2(size)),
];

export function runsByName(comparisons: Comparison[]): Map<string, StrategyRun[]> {
  const all = comparisons.flatMap(({ runs }) => runs);
  return groupedBy(all, contenderName);
}

/** In ascending order of size. */
export function groupsBy(
  unit: Unit,
  comparisons: Comparison[],
): { groups: SizeGroup[]; isRounded: boolean } {
  const exact = ascendingSet(comparisons.map(({ runs }) => runs[0].stats[unit]));
  const rounded =
    ROUNDINGS.find((rounding) => new Set(exact.map(rounding)).size <= MOST_SIZES) ??
    ROUNDINGS[ROUNDINGS.length - 1];
  const byName = [...runsByName(comparisons)];
  const groups = ascendingSet(exact.map(rounded)).flatMap((size) =>
    byName.flatMap(([name, all]) => {
      const runs = all.filter(({ stats }) => rounded(stats[unit]) === size);
      if (runs.length === 0) return [];
      const samples = runs.flatMap(({ netMs }) => netMs?.samples ?? []);
      const gaveUp = runs.filter(({ netMs }) => !netMs).length;
      const netMs = samples.length > 0 ? spreadOf(samples) : undefined;
      return { size, name, traces: runs.length, gaveUp, netMs };
    }),
  );
  return { groups, isRounded: rounded !== ROUNDINGS[0] };
}
