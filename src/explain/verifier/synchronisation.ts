import type { History } from "../../history/history.js";
import { ACQUIRE, BARRIER, FENCE, RELEASE, RMW, SIGNAL, WAIT } from "../../history/kinds.js";
import { idsByThread } from "./events.js";

/** Whether a history has anything besides accesses and fences. */
export function synchronises({ columns }: History): boolean {
  return columns.kinds.some((kind) => !(kind & RMW) && kind !== FENCE);
}

/** Whether locks, signals and barriers let the operations run one at a time in this order. */
export function respectsSynchronisation(
  history: History,
  threads: Int32Array[],
  order: number[],
): boolean {
  return (
    respectsLocks(history, order) &&
    respectsSignals(history, order) &&
    respectsBarriers(history, threads, order)
  );
}

function respectsLocks({ columns }: History, order: number[]): boolean {
  const { kinds, threads, addresses, readValues: grants } = columns;
  const holders = new Map<number, number>();
  const lastGrants = new Map<number, number>();
  for (const id of order) {
    const lock = addresses[id];
    if (kinds[id] === ACQUIRE) {
      if (holders.has(lock) || grants[id] <= (lastGrants.get(lock) ?? -Infinity)) return false;
      holders.set(lock, threads[id]);
      lastGrants.set(lock, grants[id]);
    } else if (kinds[id] === RELEASE) {
      if (holders.get(lock) !== threads[id]) return false;
      holders.delete(lock);
    }
  }
  return true;
}

function respectsSignals(history: History, order: number[]): boolean {
  const { kinds, readValues: peers } = history.columns;
  const unanswered = new Map<string, number>();
  for (const id of order) {
    if (kinds[id] !== SIGNAL && kinds[id] !== WAIT) continue;
    const sends = kinds[id] === SIGNAL;
    const thread = history.thread(id);
    const channel = sends ? `${thread} ${peers[id]}` : `${peers[id]} ${thread}`;
    const count = (unanswered.get(channel) ?? 0) + (sends ? 1 : -1);
    if (count < 0) return false;
    unanswered.set(channel, count);
  }
  return true;
}

interface Meeting {
  threads: number[];
  arrived: number;
}

/** The meeting of each barrier operation: the k-th uses of a number meet. */
function meetingsOf({ columns }: History, threads: Int32Array[]): Map<number, Meeting> {
  const byUse = new Map<string, Meeting>();
  const byId = new Map<number, Meeting>();
  threads.forEach((ids, thread) => {
    const uses = new Map<number, number>();
    for (const id of ids) {
      if (columns.kinds[id] !== BARRIER) continue;
      const barrier = columns.readValues[id];
      const use = (uses.get(barrier) ?? 0) + 1;
      uses.set(barrier, use);
      const meeting = byUse.get(`${barrier} ${use}`) ?? { threads: [], arrived: 0 };
      meeting.threads.push(thread);
      byUse.set(`${barrier} ${use}`, meeting);
      byId.set(id, meeting);
    }
  });
  return byId;
}

/** A barrier opens as soon as all have arrived, wherever the order lists its own operations. */
function respectsBarriers(history: History, threads: Int32Array[], order: number[]): boolean {
  const meetings = meetingsOf(history, threads);
  if (meetings.size === 0) return true;
  const done = new Int32Array(threads.length);
  const moved = threads.map((_, thread) => thread);
  const openBarriers = (): void => {
    for (let thread = moved.pop(); thread !== undefined; thread = moved.pop()) {
      const meeting = meetings.get(threads[thread][done[thread]]);
      if (!meeting || ++meeting.arrived < meeting.threads.length) continue;
      for (const member of meeting.threads) {
        done[member]++;
        moved.push(member);
      }
    }
  };
  openBarriers();
  for (const id of order) {
    if (meetings.has(id)) continue;
    const thread = history.columns.threads[id];
    if (threads[thread][done[thread]++] !== id) return false;
    moved.push(thread);
    openBarriers();
  }
  return threads.every((ids, thread) => done[thread] === ids.length);
}

/** A test of whether synchronisation orders two operations. A barrier stands for the arrival. */
export function synchronisedPairs(history: History): (from: number, to: number) => boolean {
  const { kinds, threads, addresses, readValues: operands } = history.columns;
  const ofThread = idsByThread(history);
  const meetings = meetingsOf(history, ofThread);
  const upTo = (id: number): Int32Array => ofThread[threads[id]].filter((other) => other <= id);
  const uses = (id: number): number =>
    upTo(id).filter((other) => kinds[other] === kinds[id] && operands[other] === operands[id])
      .length;
  return (from, to) => {
    if (kinds[from] === RELEASE) {
      const takesLock = (id: number): boolean =>
        kinds[id] === ACQUIRE && addresses[id] === addresses[from];
      const held = upTo(from).findLast(takesLock);
      return held !== undefined && takesLock(to) && operands[held] < operands[to];
    }
    if (kinds[from] === SIGNAL) {
      const peers = operands[from] === history.thread(to) && operands[to] === history.thread(from);
      return kinds[to] === WAIT && peers && uses(from) === uses(to);
    }
    const meeting = meetings.get(from);
    return meeting !== undefined && upTo(to).some((id) => id < to && meetings.get(id) === meeting);
  };
}
