// First guesses at the memory order, which the search then mends.
import { groupByKey } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { closeUpPoints } from "../../engine/points.js";
import type { OrderingProblem } from "../../engine/problem.js";
import { topologicalOrder } from "../../engine/topological-order.js";

/** The pieces as if every thread ran at a steady pace from the start to the end. */
export function steadyOrder({ threads, threadCount }: OrderingProblem): Int32Array {
  const lengths = new Int32Array(threadCount);
  const moments = threads
    .map((thread) => lengths[thread]++)
    .map((position, id) => ((position + 0.5) / lengths[threads[id]]) * threads.length);
  return groupByKey(moments, threads.length).members;
}

/**
 * All nodes, as near to an order of the pieces as edges and points allow. Undefined for a cycle.
 * Other nodes in `wanted` are passed over: each goes as early as it can, where it holds up least.
 */
export function* fitted(
  problem: OrderingProblem,
  wanted: Int32Array,
): Task<Int32Array | undefined> {
  const hasPiecesOnly = Math.max(problem.size, wanted.length) === problem.threads.length;
  const preferred = hasPiecesOnly ? wanted : withJunctions(problem, wanted);
  const { order } = yield* topologicalOrder(problem.order, preferred);
  return order && problem.joinsNext ? closeUpPoints(order, problem.joinsNext) : order;
}

function withJunctions({ size, threads, order }: OrderingProblem, wanted: Int32Array): Int32Array {
  const places = new Int32Array(size);
  for (let place = 0; place < wanted.length; place++) {
    if (wanted[place] < threads.length) places[wanted[place]] = place;
  }
  for (let node = threads.length; node < size; node++) {
    for (let edge = order.start[node]; edge < order.start[node + 1]; edge++)
      places[node] = Math.max(places[node], places[order.from[edge]]);
  }
  return groupByKey(places, wanted.length).members;
}
