import { INITIAL, NONE } from "../../history/history.js";
import { RMW } from "../../history/kinds.js";
import { REASON_NAMES } from "../../engine/graph.js";
import type { Edge, EdgeReason, Violation } from "../../engine/result.js";
import { lastUseOf, type PropagationGraph } from "./propagation-graph.js";
import type { Lesson } from "./propagation-schedule.js";
import { completed, cycleViolation, DEADLOCK, listed, throughArrivals } from "./steps.js";

const RULE = "no one order of each location's stores suits all threads";

/** A refutation of a PropagationGraph, in terms of the history. */
export function describeRefutation(graph: PropagationGraph, refutation: Lesson): Violation {
  const { history, sources } = graph;
  const { ids, loads } = premisesOf(graph, refutation);
  const cycle = cycleOf(graph, refutation);
  const deadlocks = ids.every((id) => !(history.columns.kinds[id] & RMW));
  if (!cycle) {
    const operations = completed(history, sources.ofRead, ids);
    const message = `${RULE}; see ${listed(history, loads.length > 0 ? loads : ids)}`;
    return { kind: "no-order", message, operations };
  }
  return cycleViolation(history, sources.ofRead, deadlocks ? DEADLOCK : RULE, cycle, ids);
}

/** The operation or meeting that a node stands for; a negative number if there is none. */
function subjectOf(graph: PropagationGraph, node: number): number {
  if (node < graph.startOf(0)) return node;
  const number = graph.numberAt(node);
  return number === NONE ? NONE : graph.stores.items[number];
}

function premisesOf(
  graph: PropagationGraph,
  refutation: Lesson,
): { ids: number[]; loads: number[] } {
  const { length } = graph.history;
  const ids = new Set<number>();
  const lessons = new Set([refutation]);
  for (const { waits, premises } of lessons) {
    for (const premise of premises) lessons.add(premise);
    for (let index = 0; index < waits.length; index += 3) {
      ids.add(subjectOf(graph, waits[index + 1]));
      const causes = waits[index + 2] < 0 ? [] : graph.causesOf(waits[index + 2]);
      for (const load of causes) ids.add(load).add(graph.gates[load]).add(graph.deadlines[load]);
    }
  }
  const operations = [...ids].filter((id) => id >= 0 && id < length).sort((a, b) => a - b);
  return { ids: operations, loads: operations.filter((id) => graph.sources.ofRead[id] !== NONE) };
}

/** The deadlock of a refutation is a cycle unless a node waits for any one of several. */
function cycleOf(graph: PropagationGraph, { waits }: Lesson): Edge[] | undefined {
  const { history } = graph;
  const waiting = waits.filter((_, index) => index % 3 === 1);
  if (new Set(waiting).size < waiting.length) return undefined;
  // The chain of waits may have a tail before it closes.
  const ring = waits.subarray(3 * waiting.indexOf(waits[waits.length - 3]));
  const hops: Hop[] = [];
  for (let index = ring.length - 3; index >= 0; index -= 3) {
    hops.push(hopTo(graph, ring[index + 1], ring[index + 2]));
  }
  const first = hops.findIndex(({ to }) => to >= 0 && to < history.length);
  const cycle: Edge[] = [];
  let from = hops[first];
  let reason: EdgeReason | undefined;
  for (const hop of [...hops.slice(first + 1), ...hops.slice(0, first + 1)]) {
    reason ??= from.standsIn ? "overwritten-by" : hop.reason;
    if (hop.to < 0) continue;
    const closesLoop = hop === hops[first] && cycle.length === 0;
    if (hop.to !== from.to || closesLoop) cycle.push({ from: from.to, to: hop.to, reason });
    [from, reason] = [hop, undefined];
  }
  return throughArrivals(history, cycle);
}

interface Hop {
  /** An operation or a meeting; a negative number for a junction. */
  to: number;
  reason: EdgeReason;
  /** Whether it is a load that stands in for the initial value that it returns. */
  standsIn: boolean;
}

function hopTo(graph: PropagationGraph, node: number, edge: number): Hop {
  const reason = edge < 0 ? "store-order" : REASON_NAMES[graph.edges.reasons[edge]];
  const number = graph.numberAt(node);
  const isLastUse = number !== NONE && node === lastUseOf(graph.startOf(number));
  const to = isLastUse ? NONE : subjectOf(graph, node);
  const load = to === INITIAL && edge >= 0 ? graph.causesOf(edge).at(-1) : undefined;
  return { to: load ?? to, reason, standsIn: load !== undefined };
}
