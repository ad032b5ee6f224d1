import { groupByKey, type Groups } from "../../base/arrays.js";
import { NONE, type History } from "../../history/history.js";
import { WRITE } from "../../history/kinds.js";

/** The plain stores of each thread, in order. */
export class ThreadStores {
  private readonly groups: Groups;
  private readonly places: Int32Array;

  constructor(private readonly history: History) {
    const { kinds, threads, threadIds } = history.columns;
    const keys = new Int32Array(history.length);
    for (let id = 0; id < keys.length; id++) keys[id] = kinds[id] === WRITE ? threads[id] : NONE;
    const { members } = (this.groups = groupByKey(keys, threadIds.length));
    this.places = new Int32Array(history.length);
    for (let place = 0; place < members.length; place++) this.places[members[place]] = place;
  }

  /** The store that is this many earlier in the same thread, or NONE. */
  before(store: number, distance: number): number {
    const { start, members } = this.groups;
    const place = this.places[store] - distance;
    return place >= start[this.history.columns.threads[store]] ? members[place] : NONE;
  }
}
