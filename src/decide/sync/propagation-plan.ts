import { NONE } from "../../history/history.js";
import { WRITE } from "../../history/kinds.js";
import type { Graph } from "../../engine/graph.js";
import { depthsOf, topologicalOrder } from "../../engine/topological-order.js";
import { groupByKey, type Groups } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { finishOf, lastUseOf, type PropagationGraph } from "./propagation-graph.js";

/**
 * What the search orders, and its first guess. A block is a plain store or an initial value, with
 * the atomics that replace it one after another. It has the number of that store.
 */
export interface Plan {
  /** The indexes of the fixed edges, by the node that they enter. */
  incoming: Groups;
  /** By block: the start of its last store. */
  lastStarts: Int32Array;
  /** By block: its address, or NONE for the number of an atomic or an initial value. */
  addresses: Int32Array;
  /** All nodes, in the order in which to try them. */
  goals: Int32Array;
  /** The blocks of each address, those whose last use comes earliest first. */
  rivals: Groups;
}

/** A plan, or the nodes of a cycle of fixed edges. */
export function* planSearch(graph: PropagationGraph): Task<Plan | Int32Array> {
  const { to, from, length } = graph.edges;
  const incoming = groupByKey(to.subarray(0, length), graph.size);
  const sources = incoming.members.map((edge) => from[edge]);
  const edges = { start: incoming.start, from: sources, reasons: new Uint8Array() };
  const sorted = yield* topologicalOrder(edges);
  if (!sorted.order) return sorted.cycle;
  const depths = depthsOf(edges, sorted.order);
  yield;
  const { kinds, addresses: addressOf, addressNames } = graph.history.columns;
  const stores = graph.stores.view();
  const addresses = stores.map((id) => (id >= 0 && kinds[id] === WRITE ? addressOf[id] : NONE));
  const lastStarts = stores.map((id, block) => {
    const start = graph.startOf(block);
    if (id >= 0 && addresses[block] === NONE) return NONE;
    let last = start;
    for (let next; (next = graph.replacedBy.get(last)) !== undefined;) last = next;
    depths[start] = depths[finishOf(start)] = depths[lastUseOf(last)];
    return last;
  });
  delayLaterStores(graph, depths, edges, sorted.order);
  const byDepth = groupByKey(
    stores.map((_, block) => depths[graph.startOf(block)]),
    graph.size,
  ).members;
  const { start, members } = groupByKey(
    byDepth.map((block) => addresses[block]),
    addressNames.length,
  );
  const rivals = { start, members: members.map((index) => byDepth[index]) };
  return { incoming, lastStarts, addresses, goals: groupByKey(depths, graph.size).members, rivals };
}

/** A store that is known to follow another is planned no earlier, even if its own use is over. */
function delayLaterStores(
  graph: PropagationGraph,
  depths: Int32Array,
  { start, from }: Graph,
  order: Int32Array,
): void {
  const isStart = (node: number): boolean => {
    const number = graph.numberAt(node);
    return number !== NONE && node === graph.startOf(number);
  };
  for (let index = 0; index < order.length; index++) {
    const node = order[index];
    if (!isStart(node)) continue;
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      if (isStart(from[edge])) depths[node] = Math.max(depths[node], depths[from[edge]]);
    }
    depths[finishOf(node)] = Math.max(depths[finishOf(node)], depths[node]);
    depths[lastUseOf(node)] = Math.max(depths[lastUseOf(node)], depths[node]);
  }
}
