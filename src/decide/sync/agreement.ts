import { INITIAL, NONE, type History } from "../../history/history.js";
import { BARRIER } from "../../history/kinds.js";
import { groupByKey, IntList, membersOf, type Groups } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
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
  /** The meetings at which the address at hand has a known value. */
  readonly known = new IntList();
  /** By meeting: the load that shows that value, or NONE. */
  readonly shownBy: Int32Array;
  private readonly meetingOf: Int32Array;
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
    this.meetingOf = meetingOf;
    this.shownBy = new Int32Array(meetings.length).fill(NONE);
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

  /** Turns to the loads of one address. Returns two sightings at one meeting if they differ. */
  *consider(loadTracks: Int32Array[]): Task<[Sighting, Sighting] | undefined> {
    while (this.known.length > 0) this.shownBy[this.known.pop()] = NONE;
    for (const track of loadTracks) {
      const conflict = this.considerTrack(track);
      if (conflict) return conflict;
      yield;
    }
    return undefined;
  }

  private considerTrack(loads: Int32Array): [Sighting, Sighting] | undefined {
    const arrivals = membersOf(this.arrivals, this.history.columns.threads[loads[0]]);
    // Barriers before the thread's previous load are settled by that load.
    for (let index = 0, first = 0; index < loads.length && first < arrivals.length; index++) {
      const load = loads[index];
      if (load < arrivals[first]) continue;
      const end = firstWhere(arrivals, first, arrivals.length, (at) => at > load);
      const source = this.sourceOf[load];
      if (source !== INITIAL) {
        first = firstWhere(arrivals, first, end, (at) => this.order.precedes(source, at));
      }
      // Threads that hold a store at two of their meetings hold it at all between.
      for (let last = end - 1; last >= first; last--) {
        const latest = arrivals[last];
        last = Math.max(first, last - this.repeats[latest]);
        const conflict = this.note(latest, load) ?? this.note(arrivals[last], load);
        if (conflict) return conflict;
      }
      first = end;
    }
    return undefined;
  }

  private note(at: number, load: number): [Sighting, Sighting] | undefined {
    const { sourceOf } = this;
    const meeting = this.meetingOf[at];
    const other = this.shownBy[meeting];
    if (other === NONE) {
      this.shownBy[meeting] = load;
      this.known.push(meeting);
    }
    if (other === NONE || sourceOf[other] === sourceOf[load]) return undefined;
    return [
      { at, source: sourceOf[other], shownBy: other },
      { at, source: sourceOf[load], shownBy: load },
    ];
  }
}

/** The start of the suffix of `ids[low..high)` that `holds` accepts. It is usually near `low`. */
function firstWhere(
  ids: Int32Array,
  low: number,
  high: number,
  holds: (id: number) => boolean,
): number {
  for (let reach = 0; low < high; reach = 2 * reach + 1) {
    const probe = Math.min(low + reach, (low + high) >>> 1);
    if (holds(ids[probe])) high = probe;
    else low = probe + 1;
  }
  return low;
}
