import { ascendingSet } from "../../base/arrays.js";
import { INITIAL, NONE } from "../../history/history.js";
import { RMW } from "../../history/kinds.js";
import { REASON_NAMES } from "../../engine/graph.js";
import type { Edge, EdgeReason, Violation } from "../../engine/result.js";
import { lastUseOf, type PropagationGraph } from "./propagation-graph.js";
import type { PropagationRefutation } from "./propagation-search.js";
import { completed, cycleViolation, DEADLOCK, listed, throughArrivals } from "./steps.js";

const RULE = "no one order of each location's stores suits all threads";

/** A refutation of a PropagationGraph, in terms of the history. */
export function describeRefutation(
  graph: PropagationGraph,
  refutation: PropagationRefutation,
): Violation {
  const { history, sources, edges } = graph;
  if (refutation.cycle) {
    const { cycle } = refutation;
    const ids = premisesOf(
      graph,
      cycle.map((edge) => edges.to[edge]),
      cycle,
    );
    const rule = ids.some((id) => history.columns.kinds[id] & RMW) ? RULE : DEADLOCK;
    return cycleViolation(history, sources.ofRead, rule, stepsOf(graph, cycle), ids);
  }
  const nodes = new Set(refutation.nodes);
  const among: number[] = [];
  for (let edge = 0; edge < edges.length; edge++) {
    if (nodes.has(edges.from[edge]) && nodes.has(edges.to[edge])) among.push(edge);
  }
  const ids = premisesOf(graph, refutation.nodes, among);
  const loads = ids.filter((id) => sources.ofRead[id] !== NONE);
  const see = ids.length > 0 ? `; see ${listed(history, loads.length > 0 ? loads : ids)}` : "";
  return {
    kind: "no-order",
    message: RULE + see,
    operations: completed(history, sources.ofRead, ids),
  };
}

/** The operation or meeting that a node stands for; a negative number if there is none. */
function subjectOf(graph: PropagationGraph, node: number): number {
  if (node < graph.startOf(0)) return node;
  const number = graph.numberAt(node);
  return number === NONE ? NONE : graph.stores.items[number];
}

/** The operations that some nodes stand for, and those that make some edges store orders. */
function premisesOf(graph: PropagationGraph, nodes: number[], edges: number[]): number[] {
  const ids = new Set(nodes.map((node) => subjectOf(graph, node)));
  for (const load of edges.flatMap((edge) => graph.causesOf(edge))) {
    ids.add(load).add(graph.gates[load]).add(graph.deadlines[load]);
  }
  return ascendingSet(ids).filter((id) => id >= 0 && id < graph.history.length);
}

/** A cycle of edges as steps between operations. */
function stepsOf(graph: PropagationGraph, edges: number[]): Edge[] {
  const { history } = graph;
  const hops = edges.map((edge) => hopAlong(graph, edge));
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

function hopAlong(graph: PropagationGraph, edge: number): Hop {
  const node = graph.edges.to[edge];
  const reason = REASON_NAMES[graph.edges.reasons[edge]];
  const number = graph.numberAt(node);
  const isLastUse = number !== NONE && node === lastUseOf(graph.startOf(number));
  const to = isLastUse ? NONE : subjectOf(graph, node);
  const load = to === INITIAL ? graph.causesOf(edge).at(-1) : undefined;
  return { to: load ?? to, reason, standsIn: load !== undefined };
}
