import { NONE } from "../history/history.js";
import type { Blocks } from "../problem/blocks.js";
import type { OrderingProblem } from "../problem/problem.js";
import { groupByKey } from "../runtime/arrays.js";

/** A guess at the order in which the blocks opened. */
export interface Plan {
  heads: Int32Array;
  /** For each block but the initial ones, its place in `heads`. */
  places: Int32Array;
}

type Times = Int32Array | Float64Array;

/**
 * Orders the blocks by the middle of their time, given estimates of when each node ran. The start
 * of a block is read from `startTimes` and its end from `endTimes`.
 */
export function planByTime(
  problem: OrderingProblem,
  blocks: Blocks,
  startTimes: Times,
  endTimes: Times,
): Plan {
  const middles = middlesOf(problem.addressCount, blocks, startTimes, endTimes);
  const slotCount = 2 * blocks.count;
  const slots = toSlots(middles, problem.addressCount, slotCount);
  return toPlan(groupByKey(slots, slotCount + 1).members, blocks);
}

/** Twice the middle, which sorts the same. */
function middlesOf(
  first: number,
  blocks: Blocks,
  startTimes: Times,
  endTimes: Times,
): Float64Array {
  const { start, members } = blocks.followers;
  const middles = new Float64Array(blocks.count);
  for (let block = first; block < blocks.count; block++) {
    let end = endTimes[blocks.heads[block]];
    for (let index = start[block]; index < start[block + 1]; index++) {
      if (endTimes[members[index]] > end) end = endTimes[members[index]];
    }
    middles[block] = startTimes[blocks.heads[block]] + end;
  }
  return middles;
}

/** Scales times to whole numbers, for a counting sort. */
function toSlots(times: Float64Array, first: number, slotCount: number): Int32Array {
  let least = Infinity;
  let most = -Infinity;
  for (let index = first; index < times.length; index++) {
    if (times[index] < least) least = times[index];
    if (times[index] > most) most = times[index];
  }
  return scaled(times, first, least, most > least ? slotCount / (most - least) : 0);
}

function scaled(times: Float64Array, first: number, least: number, scale: number): Int32Array {
  const slots = new Int32Array(times.length).fill(NONE, 0, first);
  for (let index = first; index < times.length; index++) {
    slots[index] = (times[index] - least) * scale;
  }
  return slots;
}

function toPlan(order: Int32Array, blocks: Blocks): Plan {
  const plan = { heads: order, places: new Int32Array(blocks.count) };
  for (let place = 0; place < order.length; place++) {
    plan.places[order[place]] = place;
    order[place] = blocks.heads[order[place]];
  }
  return plan;
}
