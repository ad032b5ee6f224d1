import { groupByKey, type Groups } from "../../base/arrays.js";
import { NONE, type History } from "../../history/history.js";
import { WRITE } from "../../history/kinds.js";

/** The plain stores of each thread, in order. */
export class ThreadStores {
  private readonly groups: Groups;
  private readonly places: Int32Array;

  constructor(private readonly history: History) {
    const { kinds, threads, threadIds } = history.columns;
    const keys = threads.map((thread, id) => (kinds[id] === WRITE ? thread : NONE));
    this.groups = groupByKey(keys, threadIds.length);
    this.places = new Int32Array(history.length);
    this.groups.members.forEach((store, place) => (this.places[store] = place));
  }

  /** The store that is this many earlier in the same thread, or NONE. */
  before(store: number, distance: number): number {
    const { start, members } = this.groups;
    const place = this.places[store] - distance;
    return place >= start[this.history.columns.threads[store]] ? members[place] : NONE;
  }
}
