// Turns the paths that engines find into short ones that a person can follow.

import type { History } from "../../history/history.js";
import { ACQUIRE, kindName, READ, RMW, WRITE } from "../../history/kinds.js";
import type { Edge, Violation } from "../../result.js";
import { pairingOf } from "./pairing.js";
import { withCompanions } from "./removal.js";

const MOST_NAMED = 10;

/**
 * Replaces each visit to a meeting, the node `history.length + m`, by a step to the arrival of the
 * thread in which the path goes on. The path starts and ends at operations.
 */
export function throughArrivals(history: History, path: Edge[]): Edge[] {
  const { meetings } = pairingOf(history);
  const { threads } = history.columns;
  return path.flatMap((edge, index): Edge[] => {
    if (edge.to >= history.length) return [];
    if (edge.from < history.length) return [edge];
    const arrivals = meetings[edge.from - history.length];
    const arrival = arrivals.find((id) => threads[id] === threads[edge.to]) as number;
    const { from } = path[index - 1];
    const onward: Edge = { from: arrival, to: edge.to, reason: "program-order" };
    return from === arrival ? [onward] : [{ from, to: arrival, reason: "synchronisation" }, onward];
  });
}

/** Joins each stretch of program order, and each run of hand-overs of one lock, into one step. */
export function straighten(history: History, path: Edge[]): Edge[] {
  const { kinds, addresses, readValues: grants } = history.columns;
  const handsOver = (edge: Edge | undefined): edge is Edge =>
    edge?.reason === "synchronisation" && kinds[edge.to] === ACQUIRE;
  const steps: Edge[] = [];
  for (const edge of path) {
    const [last, beforeLast] = [steps.at(-1), steps.at(-2)];
    const inThread = last?.reason === "program-order";
    if (inThread && edge.reason === "program-order") last.to = edge.to;
    else if (
      inThread &&
      handsOver(edge) &&
      handsOver(beforeLast) &&
      addresses[edge.to] === addresses[beforeLast.to] &&
      grants[edge.to] > grants[beforeLast.to]
    ) {
      steps.pop();
      beforeLast.to = edge.to;
    } else steps.push({ ...edge });
  }
  return steps;
}

/** Such as "the load at line 4". */
export function named(history: History, id: number): string {
  const kind = history.columns.kinds[id];
  const name = { [READ]: "load", [WRITE]: "store", [RMW]: "atomic" }[kind] ?? kindName(kind);
  return `the ${name} at ${history.where(id)}`;
}

/** Such as "the load at line 4, the store at line 5 and 3 more". */
export function listed(history: History, ids: number[]): string {
  const names = ids.slice(0, MOST_NAMED).map((id) => named(history, id));
  if (ids.length > MOST_NAMED) names.push(`${ids.length - MOST_NAMED} more`);
  const last = names.pop() as string;
  return names.length > 0 ? `${names.join(", ")} and ${last}` : last;
}

/** Such as "M[3]". */
export function placeName(history: History, address: number): string {
  return `M[${history.columns.addressNames[address]}]`;
}

export function idsOn(path: Edge[]): number[] {
  return path.flatMap(({ from, to }) => [from, to]);
}

/** The ids with the stores that they load and the synchronisation that goes with them. */
export function completed(history: History, sourceOf: Int32Array, ids: Iterable<number>): number[] {
  const all = new Set(ids);
  for (const id of all) if (sourceOf[id] >= 0) all.add(sourceOf[id]);
  return withCompanions(history, all);
}

/** `rule` says what the model demands; the message goes on to list the cycle. */
export function cycleViolation(
  history: History,
  sourceOf: Int32Array,
  rule: string,
  edges: Edge[],
  premises: number[] = [],
): Violation {
  const first = Math.max(
    0,
    edges.findIndex(({ reason }) => reason !== "program-order"),
  );
  const cycle = straighten(history, [...edges.slice(first), ...edges.slice(0, first)]);
  const ids = cycle.map(({ from }) => from);
  const ring = `each of these must come before the next, and the last before the first`;
  return {
    kind: "cycle",
    message: `${rule}, so ${ring}: ${listed(history, ids)}`,
    operations: completed(history, sourceOf, [...ids, ...premises]),
    cycle,
  };
}

export const DEADLOCK = "synchronisation waits for other threads";
