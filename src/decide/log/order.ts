// The order of time that a history suggests.
import { countUpTo, groupByKey } from "../../base/arrays.js";
import { NONE, type History } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import { LOADED_UNKNOWN, STORED_UNKNOWN } from "../../history/marks.js";
import { LOG } from "./tuning.js";

/** When an operation seems to have run, or NONE. */
type Clock = (id: number) => number;

/**
 * The ids by their lines or by their times, whichever fits the values best, with each thread in
 * program order. Undefined if neither says anything.
 */
export function loggedOrder(history: History): Int32Array | undefined {
  const { requestTimes, responseTimes, lines } = history.columns;
  const isGrouped = isGroupedByThread(history);
  const clocks: Clock[] = [];
  // A reader may have to see later lines before it can add an operation.
  if (!isGrouped) clocks.push((id) => lines[id]);
  if (requestTimes && responseTimes) {
    clocks.push((id) => (requestTimes[id] === NONE ? responseTimes[id] : requestTimes[id]));
    clocks.push((id) => (responseTimes[id] === NONE ? requestTimes[id] : responseTimes[id]));
  }
  const sampled = isGrouped ? history.length : Math.min(history.length, LOG.sampleLength);
  let [best, fewestMisses] = [clocks.at(0), Infinity];
  for (const clock of clocks.length > 1 ? clocks : []) {
    const misses = countMisses(history, orderBy(clock, history, sampled));
    if (misses < LOG.timesAdvantage * fewestMisses) [best, fewestMisses] = [clock, misses];
    if (misses === 0) break;
  }
  return best && orderBy(best, history, history.length);
}

export function isGroupedByThread({ columns: { threads, threadIds } }: History): boolean {
  let switchesLeft = LOG.groupedSwitches * threadIds.length;
  for (let id = 1; id < threads.length; id++) {
    if (threads[id] !== threads[id - 1] && --switchesLeft < 0) return false;
  }
  return true;
}

/** The first so many ids. None is earlier than the one before it in its thread. */
function orderBy(clock: Clock, { columns }: History, count: number): Int32Array {
  let sorted = 1;
  while (sorted < count && clock(sorted - 1) <= clock(sorted)) sorted++;
  if (sorted >= count) return countUpTo(count);
  const latest = new Float64Array(columns.threadIds.length);
  const times = new Float64Array(count);
  for (let id = 0; id < count; id++) {
    const thread = columns.threads[id];
    times[id] = latest[thread] = Math.max(latest[thread], clock(id));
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

/** How many operations, at the start of an order, load something else than the last store before them. */
export function countMisses({ columns }: History, order: Int32Array): number {
  const { kinds, addresses, addressNames, readValues, writeValues, marks } = columns;
  const memory = new Float64Array(addressNames.length).fill(NaN);
  let misses = 0;
  for (let place = 0; place < Math.min(order.length, LOG.sampleLength); place++) {
    const id = order[place];
    const unknown = marks ? marks[id] : 0;
    if (kinds[id] & READ && !(unknown & LOADED_UNKNOWN)) {
      if (memory[addresses[id]] !== readValues[id] && !Number.isNaN(memory[addresses[id]]))
        misses++;
    }
    if (kinds[id] & WRITE) memory[addresses[id]] = unknown & STORED_UNKNOWN ? NaN : writeValues[id];
  }
  return misses;
}
