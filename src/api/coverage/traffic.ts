import { groupByKey, grown } from "../../base/arrays.js";
import { INITIAL, NONE } from "../../history/history.js";
import { READ, RMW, WRITE } from "../../history/kinds.js";
import { LOADED_UNKNOWN } from "../../history/marks.js";
import type { Places } from "./places.js";
import { NEAR } from "./shapes.js";
import type { Stretch } from "./stretch.js";

/** Follows the bytes from stores to loads, and counts what passes between threads. */
export class Traffic {
  /** By thread. */
  readonly foreignLoads: number[] = [];
  /** By the thread that loads, and then by the one that stored. */
  readonly loadsFrom: number[][] = [];
  /** By place: 1 if it is shared. */
  isShared = new Uint8Array(0);
  narrowBesideWide = 0;
  /** Whether some access met the store of another width, however far apart. */
  mixesWidths = false;

  // Of the last store to each byte: its place in the whole order from 1, its thread and its width.
  private turns = new Float64Array(0);
  private writers = new Int32Array(0);
  private widths = new Uint8Array(0);
  /** The length of the earlier stretches. */
  private turnsBefore = 0;
  /** By thread: the last load that was counted for it, so that several bytes count once. */
  private readonly countedAt: number[] = [];

  constructor(private readonly places: Places) {}

  /** Also fills in the sources of the stretch. `placeOf` goes by address. */
  add(stretch: Stretch, placeOf: Int32Array): void {
    const { places } = this;
    while (this.loadsFrom.length < stretch.history.columns.threadIds.length) {
      this.loadsFrom.push([]);
      this.foreignLoads.push(0);
      this.countedAt.push(0);
    }
    if (this.isShared.length < places.count) this.isShared = grown(this.isShared, 2 * places.count);
    if (this.turns.length < places.byteCount) {
      this.turns = grown(this.turns, places.byteCount);
      this.writers = grown(this.writers, places.byteCount);
      this.widths = grown(this.widths, places.byteCount);
    }
    const buffered = stretch.keepsAll ? undefined : this.bufferedBytes(stretch, placeOf);
    this.perform(stretch, placeOf, buffered);
    this.turnsBefore += stretch.order.length;
  }

  private perform(stretch: Stretch, placeOf: Int32Array, buffered: Int32Array[] | undefined): void {
    const { places, turns, writers, widths, turnsBefore, countedAt } = this;
    const { order, sources } = stretch;
    const { kinds, threads, addresses, masks, marks, widths: widthOf } = stretch.history.columns;
    const firstBytes = places.firstBytes.items;
    for (let rank = 0; rank < order.length; rank++) {
      const id = order[rank];
      const kind = kinds[id];
      if (!(kind & RMW)) continue;
      const thread = threads[id];
      const place = placeOf[addresses[id]];
      const width = (widthOf && widthOf[id]) || 1;
      const turn = turnsBefore + rank + 1;
      const loads = (kind & READ) !== 0 && !(marks && marks[id] & LOADED_UNKNOWN);
      let isForeign = false;
      let isBesideOtherWidth = false;
      for (let offset = 0, byte = firstBytes[place]; offset < width; offset++) {
        if (offset > 0) byte = places.byteAfter(byte);
        if (masks && !stretch.history.enables(id, offset)) continue;
        const stored = turns[byte];
        if (stored !== 0 && widths[byte] !== width) {
          this.mixesWidths = true;
          isBesideOtherWidth ||= turn - stored <= NEAR;
        }
        if (loads && !(buffered && buffered[offset >> 5][id] & (1 << offset))) {
          if (offset === 0 && stored === 0) sources[id] = INITIAL;
          else if (offset === 0 && stored > turnsBefore)
            sources[id] = order[stored - turnsBefore - 1];
          const writer = writers[byte];
          if (stored !== 0 && writer !== thread && countedAt[writer] !== turn) {
            countedAt[writer] = turn;
            this.loadsFrom[thread][writer] = (this.loadsFrom[thread][writer] ?? 0) + 1;
            isForeign = true;
          }
        }
        if (kind & WRITE) {
          turns[byte] = turn;
          writers[byte] = thread;
          widths[byte] = width;
        }
      }
      if (isBesideOtherWidth) this.narrowBesideWide++;
      if (isForeign) this.isShared[place] = 1;
      if (isForeign && kind === READ) this.foreignLoads[thread]++;
    }
  }

  /**
   * By load, a bit for each byte that it gets from its thread's store before that takes effect.
   * An access has 64 bytes at most, so there are two columns.
   */
  private bufferedBytes(stretch: Stretch, placeOf: Int32Array): Int32Array[] {
    const { places } = this;
    const { ranks, sources } = stretch;
    const { kinds, threads, addresses, masks, marks, widths, threadIds } = stretch.history.columns;
    const buffered = [new Int32Array(kinds.length), new Int32Array(kinds.length)];
    const lastStores = new Int32Array(places.byteCount).fill(NONE);
    const byThread = groupByKey(threads, threadIds.length).members;
    for (let index = 0; index < byThread.length; index++) {
      const id = byThread[index];
      if (!(kinds[id] & RMW)) continue;
      const width = (widths && widths[id]) || 1;
      let byte = places.firstBytes.items[placeOf[addresses[id]]];
      for (let offset = 0; offset < width; offset++) {
        if (offset > 0) byte = places.byteAfter(byte);
        if (masks && !stretch.history.enables(id, offset)) continue;
        const store = lastStores[byte];
        if (kinds[id] & WRITE) lastStores[byte] = id;
        else if (store !== NONE && threads[store] === threads[id] && ranks[store] > ranks[id]) {
          buffered[offset >> 5][id] |= 1 << offset;
          if (offset === 0 && !(marks && marks[id] & LOADED_UNKNOWN)) sources[id] = store;
        }
      }
    }
    return buffered;
  }
}
