import { ranksOf } from "../../base/arrays.js";
import type { EdgeList } from "../graph.js";
import type { OrderingProblem } from "../problem.js";
import { topologicalOrder } from "../topological-order.js";
import type { Task } from "../../base/task.js";
import { BlockGraph } from "./block-graph.js";
import { addLocalOrders, causalEdges } from "./ccm-local-order.js";
import { partialStoreOrder } from "./ccm-store-order.js";
import { refuteCycle } from "./refute-cycle.js";
import type { Saturation } from "./saturation.js";
import { WriteLanes } from "./write-lanes.js";

/**
 * Convergent causal memory, on an SC problem: po ∪ wr ∪ pww ∪ rw[pww] has no cycle. An atomic is
 * both a read and a write, and a pair of pww orders the whole blocks of its two writes.
 */
export function* saturateCcm(problem: OrderingProblem): Task<Saturation> {
  const graph = new BlockGraph(problem);
  const fixed = yield* topologicalOrder(graph.edges.toGraph(graph.size));
  if (!fixed.order)
    return { consistent: false, refutation: yield* refuteCycle(graph, fixed.cycle) };
  const ranks = ranksOf(fixed.order);

  const lanes = new WriteLanes(problem);
  const lhb = causalEdges(problem.order);
  const firstLocalEdge = lhb.length;
  yield* addLocalOrders(problem, lanes, lhb);
  const localOrder = lhb.toGraph(problem.size);
  const { order } = yield* topologicalOrder(localOrder);
  const pww = order && (yield* partialStoreOrder(problem, lanes, localOrder, order));

  if (pww && orderBlocks(graph, ranks, pww, 0)) {
    const happensBefore = graph.edges.toGraph(graph.size);
    if ((yield* topologicalOrder(happensBefore)).order) {
      const storeOrder = pww.toGraph(graph.size);
      return { consistent: true, problem: graph.toProblem(happensBefore), storeOrder };
    }
  }

  // A refutation traces each edge back to earlier ones, so lhb's edges go in first.
  graph.edges.length = graph.firstDerived;
  if (orderBlocks(graph, ranks, lhb, firstLocalEdge) && pww) orderBlocks(graph, ranks, pww, 0);
  const sorted = yield* topologicalOrder(graph.edges.toGraph(graph.size));
  if (sorted.order) throw new Error("a violation of CCM has no cycle");
  return { consistent: false, refutation: yield* refuteCycle(graph, sorted.cycle) };
}

/**
 * Orders the blocks of the writes that the edges from `firstEdge` on join. It stops and returns
 * false at an edge that leads into an initial block or backwards within a block: the path that
 * such an edge was derived from closes a cycle already.
 */
function orderBlocks(
  graph: BlockGraph,
  ranks: Int32Array,
  { from, to, length }: EdgeList,
  firstEdge: number,
): boolean {
  const { ofNode } = graph.blocks;
  for (let edge = firstEdge; edge < length; edge++) {
    const earlierBlock = ofNode[from[edge]];
    const laterBlock = ofNode[to[edge]];
    if (earlierBlock === laterBlock) {
      if (ranks[from[edge]] > ranks[to[edge]]) return false;
    } else if (laterBlock < graph.problem.addressCount) return false;
    else graph.putBefore(earlierBlock, laterBlock);
  }
  return true;
}
