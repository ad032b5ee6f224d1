import { INITIAL, NONE, type History } from "../../history/history.js";
import { BARRIER } from "../../history/kinds.js";
import { groupByKey, membersOf, type Groups } from "../../runtime/arrays.js";
import type { Task } from "../../runtime/task.js";
import { pairingOf } from "./pairing.js";
import type { AccessOrder } from "./stale-loads.js";

/** A moment at which a thread is known to hold a store, or INITIAL. */
export interface Sighting {
  /** A load or a barrier arrival of the thread, or `history.length` for the end of the trace. */
  at: number;
  source: number;
  /** The load that shows it: `at`, or one after the barrier. NONE for a final value. */
  shownBy: number;
}

/** A load that returns a store from before a barrier shows what all its threads held there. */
export class Agreement {
  private readonly arrivals: Groups;
  /** For each arrival, how many just before it in its thread met the same threads. */
  private readonly repeats: Int32Array;

  constructor(
    private readonly history: History,
    private readonly sourceOf: Int32Array,
    private readonly order: AccessOrder,
  ) {
    const { kinds, threads, threadIds } = history.columns;
    const { meetings, meetingOf } = pairingOf(history);
    const keys = threads.map((thread, id) => (kinds[id] === BARRIER ? thread : NONE));
    this.arrivals = groupByKey(keys, threadIds.length);
    const teams = new Map<string, number>();
    const teamOf = meetings.map((ids, meeting) => {
      const name = Int32Array.from(ids, (id) => threads[id])
        .sort()
        .join();
      if (!teams.has(name)) teams.set(name, meeting);
      return teams.get(name);
    });
    this.repeats = new Int32Array(history.length);
    this.arrivals.members.forEach((id, index, all) => {
      const previous = index > 0 && threads[all[index - 1]] === threads[id] ? all[index - 1] : NONE;
      if (previous !== NONE && teamOf[meetingOf[previous]] === teamOf[meetingOf[id]]) {
        this.repeats[id] = this.repeats[previous] + 1;
      }
    });
  }

  /** By meeting: what the loads of one address show. A second sighting contradicts the first. */
  *heldAtMeetings(loadLanes: Int32Array[]): Task<Map<number, Sighting[]>> {
    const held = new Map<number, Sighting[]>();
    for (const lane of loadLanes) {
      this.addSightings(lane, held);
      yield;
    }
    return held;
  }

  private addSightings(loads: Int32Array, held: Map<number, Sighting[]>): void {
    const { meetingOf } = pairingOf(this.history);
    const arrivals = membersOf(this.arrivals, this.history.columns.threads[loads[0]]);
    // Barriers before the thread's previous load are settled by that load.
    for (let index = 0, first = 0; index < loads.length && first < arrivals.length; index++) {
      const load = loads[index];
      if (load < arrivals[first]) continue;
      const source = this.sourceOf[load];
      const note = (at: number): void => {
        const known = held.get(meetingOf[at]) ?? [];
        if (known.length === 2 || known[0]?.source === source) return;
        held.set(meetingOf[at], [...known, { at, source, shownBy: load }]);
      };
      const end = firstWhere(arrivals, first, arrivals.length, (at) => at > load);
      const follows = (at: number): boolean =>
        source === INITIAL || this.order.precedes(source, at);
      first = firstWhere(arrivals, first, end, follows);
      // Threads that hold a store at two of their meetings hold it at all between.
      for (let last = end - 1; last >= first; last--) {
        note(arrivals[last]);
        last = Math.max(first, last - this.repeats[arrivals[last]]);
        note(arrivals[last]);
      }
      first = end;
    }
  }
}

/** Binary search for the start of the suffix of `ids[low..high)` that `holds` accepts. */
function firstWhere(
  ids: Int32Array,
  low: number,
  high: number,
  holds: (id: number) => boolean,
): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(ids[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
