import type { Edge } from "../engine/result.js";
import { NONE } from "../history/history.js";
import { READ } from "../history/kinds.js";
import type { Argument, ProofEdge, StaleLoad } from "./explanation.js";
import type { Parts } from "./parts.js";
import { edgesIn } from "./pattern.js";
import type { Timeline } from "./timeline.js";

export type Miss = Omit<StaleLoad, "age">;

/** The loads along some edges, each with a store that overwrites its value. */
export function missesOn(edges: (Edge | ProofEdge)[]): Miss[] {
  return edges
    .filter(({ reason }) => reason === "overwritten-by")
    .map(({ from, to, through = from }: ProofEdge) => ({ load: through, missed: to }));
}

/**
 * An argument shows that some order of two stores fails. Which load then missed a store depends on
 * which store is really older, and the log tells that best.
 */
export function missesIn(argument: Argument, timeline: Timeline): Miss[] {
  if ("cases" in argument) return argument.cases.flatMap((each) => missesIn(each, timeline));
  if (argument.kind !== "cycle") return [];
  const { places, basis } = timeline;
  const edges = edgesIn(argument);
  const isOlder = (one: number | "init" = "init", other: number): boolean =>
    one === "init" || places[one] < places[other];
  const overwritten = missesOn(edges);
  const byLog = missesOn(edges.filter(({ source, to }) => isOlder(source, to)));
  const witnesses = argument.storeOrders.flatMap(({ earlier, later, path }) => {
    const load = path[path.length - 1].to;
    return load !== later && isOlder(later, earlier) ? [{ load, missed: earlier }] : [];
  });
  const likely = [...byLog, ...witnesses];
  return (basis && likely.length > 0) || overwritten.length === 0 ? likely : overwritten;
}

/** Each load once, with the oldest store that it missed. The greatest age comes first. */
export function staleLoads(parts: Parts, all: Miss[]): StaleLoad[] {
  const { kinds, positions } = parts.history.columns;
  const misses = all.filter(({ load, missed }) => kinds[load] & READ && load !== missed);
  const clock = areTimed(parts, misses)
    ? (id: number): number => parts.timeOf(id)
    : (id: number): number => positions?.[id] ?? id;
  const seen = new Set<number>();
  return misses
    .map(({ load, missed }) => ({ load, missed, age: clock(load) - clock(missed) }))
    .sort((left, right) => right.age - left.age || right.load - left.load)
    .filter(({ load }) => !seen.has(load) && seen.add(load));
}

/** Otherwise ages are in operations. */
export function areTimed(parts: Parts, misses: Miss[]): boolean {
  return misses.every(
    ({ load, missed }) => parts.timeOf(load) !== NONE && parts.timeOf(missed) !== NONE,
  );
}
