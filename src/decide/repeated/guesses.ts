// First guesses at the memory order, which the search then mends.
import { countUpTo, groupByKey } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { closeUpPoints } from "../../engine/points.js";
import type { OrderingProblem } from "../../engine/problem.js";
import { topologicalOrder } from "../../engine/topological-order.js";
import { REPEATED } from "../../engine/tuning.js";
import { NONE, type History } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import { LOADED_UNKNOWN, STORED_UNKNOWN } from "../../history/marks.js";

/** An order of the pieces that a history suggests, and the share of a sample that it gets wrong. */
export interface Log {
  pieces: Int32Array;
  misses: number;
}

/** By the lines or by the times, whichever fits the values best. Undefined if neither says anything. */
export function loggedOrder(history: History): Log | undefined {
  const { requestTimes, responseTimes, lines } = history.columns;
  const orders: (() => Int32Array)[] = [];
  if (!isGroupedByThread(history)) {
    orders.push(() => countUpTo(history.length));
    // A reader may have to see later lines before it can add an operation.
    if (!isAscending(lines)) orders.unshift(() => sortedBy(Float64Array.from(lines)));
  }
  if (requestTimes && responseTimes) {
    orders.push(() => byTime(history, requestTimes, responseTimes));
    orders.push(() => byTime(history, responseTimes, requestTimes));
  }
  let best: Log | undefined;
  for (const order of orders) {
    const pieces = order();
    const misses = shareOfMisses(history, pieces);
    if (misses < (best?.misses ?? Infinity)) best = { pieces, misses };
    if (misses === 0) break;
  }
  return best;
}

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

function isAscending(lines: Uint32Array): boolean {
  for (let id = 1; id < lines.length; id++) if (lines[id] < lines[id - 1]) return false;
  return true;
}

function isGroupedByThread({ columns: { threads, threadIds } }: History): boolean {
  let switchesLeft = REPEATED.groupedSwitches * threadIds.length;
  for (let id = 1; id < threads.length; id++) {
    if (threads[id] !== threads[id - 1] && --switchesLeft < 0) return false;
  }
  return true;
}

/** A piece with neither time goes with the one before it in its thread. */
function byTime(
  { columns, length }: History,
  first: Float64Array,
  second: Float64Array,
): Int32Array {
  const { threads, threadIds } = columns;
  const latest = new Float64Array(threadIds.length);
  const times = new Float64Array(length);
  for (let id = 0; id < length; id++) {
    const time = first[id] === NONE ? second[id] : first[id];
    if (time !== NONE) latest[threads[id]] = time;
    times[id] = latest[threads[id]];
  }
  return sortedBy(times);
}

/** The indexes of whole numbers, by ascending number: a radix sort of as many digits as they need. */
export function sortedBy(times: Float64Array): Int32Array {
  const base = Math.max(2, times.length);
  let [least, most] = [Infinity, 0];
  for (let id = 0; id < times.length; id++) {
    least = Math.min(least, times[id]);
    most = Math.max(most, times[id]);
  }
  let order = countUpTo(times.length);
  const digits = new Int32Array(times.length);
  for (let unit = 1; unit <= most - least; unit *= base) {
    for (let place = 0; place < order.length; place++)
      digits[place] = Math.floor((times[order[place]] - least) / unit) % base;
    const { members } = groupByKey(digits, base);
    for (let place = 0; place < order.length; place++) members[place] = order[members[place]];
    order = members;
  }
  return order;
}

/** How many pieces, at the start of an order, load something else than the last store before them. */
function shareOfMisses({ columns }: History, order: Int32Array): number {
  const { kinds, addresses, addressNames, readValues, writeValues, marks } = columns;
  const memory = new Float64Array(addressNames.length).fill(NaN);
  let misses = 0;
  for (let place = 0; place < Math.min(order.length, REPEATED.sampleLength); place++) {
    const id = order[place];
    const unknown = marks ? marks[id] : 0;
    if (kinds[id] & READ && !(unknown & LOADED_UNKNOWN)) {
      if (memory[addresses[id]] !== readValues[id] && !Number.isNaN(memory[addresses[id]]))
        misses++;
    }
    if (kinds[id] & WRITE) memory[addresses[id]] = unknown & STORED_UNKNOWN ? NaN : writeValues[id];
  }
  return misses / Math.min(order.length, REPEATED.sampleLength);
}
