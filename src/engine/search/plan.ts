import { NONE } from "../../history/history.js";
import type { Blocks } from "../blocks.js";
import type { OrderingProblem } from "../problem.js";
import { groupByKey, zeros } from "../../base/arrays.js";
import { larger } from "../../base/branchless.js";

/** A guess at the order in which the blocks opened. */
export interface Plan {
  heads: Int32Array;
  /** For each block but the initial ones, its place in `heads`. */
  places: Int32Array;
}

/**
 * Orders the blocks by the middle of their time, given estimates of when each node ran, from 0 up. The start
 * of a block is read from `startTimes` and its end from `endTimes`.
 */
export function planByTime(
  problem: OrderingProblem,
  blocks: Blocks,
  startTimes: Int32Array,
  endTimes: Int32Array,
): Plan {
  const middles = findEnds(blocks, endTimes).subarray(1).fill(NONE, 0, problem.addressCount);
  const most = addStarts(middles, problem.addressCount, blocks, startTimes);
  return toPlan(groupByKey(middles, most + 1).members, blocks);
}

/** The first cell is for the nodes that have no block, which saves a branch. */
function findEnds({ count, ofNode }: Blocks, endTimes: Int32Array): Int32Array {
  const ends = zeros(count + 1);
  for (let node = 0; node < ofNode.length; node++) {
    const cell = ofNode[node] + 1;
    ends[cell] = larger(ends[cell], endTimes[node]);
  }
  return ends;
}

/** Turns each end into twice the middle, which sorts the same, and returns the largest. */
function addStarts(
  ends: Int32Array,
  first: number,
  { heads }: Blocks,
  startTimes: Int32Array,
): number {
  let most = 0;
  for (let block = first; block < ends.length; block++) {
    const middle = (ends[block] = larger(0, ends[block] + startTimes[heads[block]]));
    most = larger(most, middle);
  }
  return most;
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
