import { NONE } from "../../history/history.js";
import type { Blocks } from "../blocks.js";
import type { OrderingProblem } from "../problem.js";
import { groupByKey } from "../../base/arrays.js";
import { larger, smaller } from "../../base/branchless.js";

/** A guess at the order in which the blocks opened. */
export interface Plan {
  heads: Int32Array;
  /** For each block but the initial ones, its place in `heads`. */
  places: Int32Array;
}

/**
 * Orders the blocks by the middle of their time, given estimates of when each node ran. The start
 * of a block is read from `startTimes` and its end from `endTimes`.
 */
export function planByTime(
  problem: OrderingProblem,
  blocks: Blocks,
  startTimes: Int32Array,
  endTimes: Int32Array,
): Plan {
  const middles = new Int32Array(blocks.count);
  const { least, most } = findMiddles(middles, problem.addressCount, blocks, startTimes, endTimes);
  for (let block = problem.addressCount; block < blocks.count; block++) middles[block] -= least;
  middles.fill(NONE, 0, problem.addressCount);
  return toPlan(groupByKey(middles, most - least + 1).members, blocks);
}

/** Fills in twice the middle, which sorts the same, and gives bounds on it. */
function findMiddles(
  middles: Int32Array,
  first: number,
  { count, heads, followers }: Blocks,
  startTimes: Int32Array,
  endTimes: Int32Array,
): { least: number; most: number } {
  const bounds = { least: 0, most: 0 };
  for (let block = first; block < count; block++) {
    let end = endTimes[heads[block]];
    for (let index = followers.start[block]; index < followers.start[block + 1]; index++) {
      end = larger(end, endTimes[followers.members[index]]);
    }
    middles[block] = startTimes[heads[block]] + end;
    bounds.least = smaller(bounds.least, middles[block]);
    bounds.most = larger(bounds.most, middles[block]);
  }
  return bounds;
}

/** It takes over `order`, the blocks but for the initial ones. */
export function toPlan(order: Int32Array, blocks: Blocks): Plan {
  const plan = { heads: order, places: new Int32Array(blocks.count) };
  for (let place = 0; place < order.length; place++) {
    plan.places[order[place]] = place;
    order[place] = blocks.heads[order[place]];
  }
  return plan;
}
