import { NONE } from "../../history/history.js";
import { EdgeList, FINAL_VALUE, STORE_ORDER, type Graph } from "../graph.js";
import type { OrderingProblem } from "../problem.js";
import type { Task } from "../../base/task.js";
import { Clocks } from "./clocks.js";
import { LatestWrites, type WriteLanes } from "./write-lanes.js";
import { visitEarlierWrites } from "./write-pairs.js";
import { SLICES } from "../tuning.js";

/**
 * Edges between writes to one address whose closure is CCM's pww, given lhb and a topological
 * order of it. No edge leaves its address, as a path through another one is not a pair of pww.
 */
export function* partialStoreOrder(
  problem: OrderingProblem,
  lanes: WriteLanes,
  localOrder: Graph,
  order: Int32Array,
): Task<EdgeList> {
  const clocks = new Clocks(problem, problem.size);
  const edges = new EdgeList(problem.size);
  const orderAt = storeOrderRule(problem, lanes, clocks, edges);
  for (const bands = clocks.bands(); !bands.next().done;) {
    yield* clocks.update(localOrder, order);
    for (let first = 0; first < order.length; first += SLICES.comparedNodes) {
      order.subarray(first, first + SLICES.comparedNodes).forEach(orderAt);
      yield;
    }
  }
  addFinalValues(problem.order, edges);
  return edges;
}

/** What lhb puts before a write is before it in pww; before a read, before the read's source. */
function storeOrderRule(
  { addresses, sources, chains }: OrderingProblem,
  lanes: WriteLanes,
  clocks: Clocks,
  edges: EdgeList,
): (node: number) => void {
  const latest = new LatestWrites(clocks);
  const consider = (_: number, first: number, end: number): void => {
    if (first < end) latest.offer(lanes.writes[end - 1]);
  };
  return (node) => {
    const source = sources[node];
    if (chains[node] === NONE && source < 0) return;
    latest.length = 0;
    visitEarlierWrites(lanes, clocks, node, addresses[node], consider);
    for (let index = 0; index < latest.length; index++) {
      const write = latest.items[index];
      if (chains[node] !== NONE) edges.add(write, node, STORE_ORDER);
      if (source >= 0 && !clocks.reaches(write, source)) edges.add(write, source, STORE_ORDER);
    }
  };
}

function addFinalValues({ start, from, reasons }: Graph, edges: EdgeList): void {
  for (let node = 0; node + 1 < start.length; node++) {
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      if (reasons[edge] === FINAL_VALUE) edges.add(from[edge], node, FINAL_VALUE);
    }
  }
}
