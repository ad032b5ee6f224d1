// Turns the paths that engines find into short ones that a person can follow.

import type { History } from "../../history/history.js";
import { ACQUIRE, kindName, READ, RMW, WRITE } from "../../history/kinds.js";
import type { Edge, EdgeReason, Violation } from "../../engine/result.js";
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
  return `M[${history.addressSpelling(address)}]`;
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

export const DEADLOCK = "the synchronisation cannot have run";

/** `rule` says what the model demands. `premises` are further operations that the cycle rests on. */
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
  const operations = completed(history, sourceOf, [...idsOn(cycle), ...premises]);
  return {
    kind: "cycle",
    message: `${rule}: ${tellCycle(history, cycle, premises)}`,
    operations,
    cycle,
  };
}

/** A cycle step by step. Its store orders are put down to the premises that are not on it. */
export function tellCycle(
  history: History,
  cycle: Edge[],
  premises: number[],
  name = (id: number): string => named(history, id),
): string {
  const told = cycle.slice(0, MOST_NAMED).map(({ from, to, reason }) => {
    if (from === to && reason === "final-value") {
      return `${name(from)} overwrites the initial value, yet that is the final value`;
    }
    return STEPS[reason](name(from), name(to));
  });
  if (cycle.length > told.length)
    told.push(`${cycle.length - told.length} more steps close the cycle`);
  const onCycle = new Set(idsOn(cycle));
  const others = premises.filter((id) => !onCycle.has(id) && history.columns.kinds[id] !== WRITE);
  const derived = cycle.some(
    ({ reason }) => reason === "store-order" || reason === "overwritten-by",
  );
  if (derived && others.length > 0)
    told.push(`the order of stores follows from ${listed(history, others)}`);
  return told.join("; ");
}

const waitsFor = (first: string, second: string): string =>
  `${first} must take effect before ${second}`;

const STEPS: Record<EdgeReason, (first: string, second: string) => string> = {
  "program-order": (first, second) => `${first} precedes ${second} in program order`,
  "reads-from": (first, second) => `${first} gives its value to ${second}`,
  "overwritten-by": (first, second) => `${first} needs a value that ${second} overwrites`,
  "store-order": (first, second) => `${first} must be older than ${second}`,
  "final-value": (first, second) => `${first} precedes ${second}, which gives the final value`,
  synchronisation: waitsFor,
  fence: waitsFor,
  dependency: waitsFor,
  window: waitsFor,
  "real-time": waitsFor,
};
