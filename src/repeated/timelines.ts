import type { OrderingProblem } from "../problem/problem.js";
import { topologicalOrder } from "../problem/topological-order.js";
import { depthsOf } from "../residual/reduce.js";
import type { Task } from "../runtime/task.js";

/** Guesses at when each operation ran, the likeliest first. Each is a rank for every operation. */
export function* timelinesOf(problem: OrderingProblem): Task<Int32Array[]> {
  const { threads, threadCount } = problem;
  const lengths = new Int32Array(threadCount);
  const positions = threads.map((thread) => lengths[thread]++);
  const shares = Float64Array.from(positions, (position, id) => position / lengths[threads[id]]);
  const { order = new Int32Array() } = yield* topologicalOrder(problem.order);
  const timelines = [ranksBy(shares)];
  yield;
  timelines.push(ranksBy(depthsOf(problem.order, order).subarray(0, threads.length)));
  const switches = threads.filter((thread, id) => thread !== threads[id - 1]).length;
  // A file that is not grouped by thread is probably in time order.
  if (switches > threadCount) timelines.unshift(threads.map((_, id) => id));
  return timelines;
}

export function ranksBy(keys: Int32Array | Float64Array): Int32Array {
  const ids = Int32Array.from(keys.keys()).sort((left, right) => keys[left] - keys[right]);
  const ranks = new Int32Array(keys.length);
  ids.forEach((id, rank) => (ranks[id] = rank));
  return ranks;
}
