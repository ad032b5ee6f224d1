import { NONE, type History } from "../../history/history.js";
import { groupByKey, membersOf, type Groups } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { SLICES } from "../../engine/tuning.js";

/** Some operations of a history. A track is those of one thread on one address, in order. */
export class Tracks {
  private readonly byAddress: Groups;
  private readonly threads: Int32Array;

  constructor({ columns }: History, accepts: (kind: number) => boolean) {
    const { kinds, threads, threadIds, addresses, addressNames } = columns;
    const keys = threads.map((thread, id) => (accepts(kinds[id]) ? thread : NONE));
    const byThread = groupByKey(keys, threadIds.length).members;
    const { start, members } = groupByKey(
      byThread.map((id) => addresses[id]),
      addressNames.length,
    );
    this.byAddress = { start, members: members.map((index) => byThread[index]) };
    this.threads = threads;
  }

  of(address: number): Int32Array[] {
    const ids = membersOf(this.byAddress, address);
    const tracks: Int32Array[] = [];
    for (let first = 0, end = 1; end <= ids.length; end++) {
      if (end < ids.length && this.threads[ids[end]] === this.threads[ids[first]]) continue;
      tracks.push(ids.subarray(first, end));
      first = end;
    }
    return tracks;
  }
}

/** The first result of `visit` over all pairs of tracks. It should take time linear in the two. */
export function* overPairs<First extends { length: number }, Found>(
  firsts: First[],
  seconds: Int32Array[],
  visit: (first: First, second: Int32Array) => Found | undefined,
): Task<Found | undefined> {
  let steps = 0;
  for (const first of firsts) {
    for (const second of seconds) {
      const result = visit(first, second);
      if (result !== undefined) return result;
      steps += first.length + second.length;
      if (steps < SLICES.scannedNodes) continue;
      steps = 0;
      yield;
    }
  }
  yield;
  return undefined;
}
