import type { OrderingProblem } from "../../engine/problem.js";
import { depthsOf, topologicalOrder } from "../../engine/topological-order.js";
import { groupByKey } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";

/** Guesses at when each operation ran. Each gives every operation a different rank. */
export interface Timelines {
  /** Present when the input is not grouped by thread, and so may be in time order. */
  asLogged?: Int32Array;
  /** Every thread runs at a steady pace from the start to the end. */
  steady: Int32Array;
  /** Every operation runs as soon as the known order lets it. */
  earliest: Int32Array;
}

export function* timelinesOf({ threads, threadCount, order }: OrderingProblem): Task<Timelines> {
  const lengths = new Int32Array(threadCount);
  const moments = threads
    .map((thread) => lengths[thread]++)
    .map((position, id) => (position / lengths[threads[id]]) * threads.length);
  const sorted = yield* topologicalOrder(order);
  if (!sorted.order) throw new Error("a saturated order has a cycle");
  const depths = depthsOf(order, sorted.order).subarray(0, threads.length);
  const switches = threads.filter((thread, id) => thread !== threads[id - 1]).length;
  return {
    ...(switches > threadCount && { asLogged: threads.map((_, id) => id) }),
    steady: ranksBy(moments, threads.length),
    earliest: ranksBy(depths, sorted.order.length),
  };
}

function ranksBy(keys: Int32Array, keyLimit: number): Int32Array {
  const ranks = new Int32Array(keys.length);
  groupByKey(keys, keyLimit).members.forEach((id, rank) => (ranks[id] = rank));
  return ranks;
}
