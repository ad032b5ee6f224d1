import { NONE, type History } from "../../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../../history/kinds.js";
import { PAIRED } from "../../history/links.js";
import { PASSES_STORE_LOAD } from "../../history/marks.js";

/** The rank of an access that a later stretch has. */
const LATER = 2 ** 30;

/** The next part of a memory order, beside the program order of its history. */
export class Stretch {
  /** By id: its place in the order. */
  readonly ranks: Int32Array;
  /** By access: the one before it in its thread, or NONE. */
  readonly previous: Int32Array;
  /** By access: twice its address, plus 1 for a store. NONE for an atomic, or with a mask. */
  readonly keys: Int32Array;
  /** By load: the store of its first byte, which is INITIAL, or NONE if it is not in the stretch. */
  readonly sources: Int32Array;
  /** Whether all threads keep their order, and whether they keep what `tso` does. */
  keepsAll = true;
  keepsTso = true;

  constructor(
    readonly history: History,
    readonly order: ArrayLike<number>,
  ) {
    this.ranks = new Int32Array(history.length).fill(LATER);
    this.previous = new Int32Array(history.length);
    this.keys = new Int32Array(history.length);
    this.sources = new Int32Array(history.length).fill(NONE);
    this.rankAll();
    this.walkThreads();
  }

  isConditionalStore(id: number): boolean {
    const { links } = this.history.columns;
    if (!links) return false;
    for (let link = links.start[id]; link < links.start[id + 1]; link++)
      if (links.sorts[link] & PAIRED) return true;
    return false;
  }

  private rankAll(): void {
    const { ranks, order } = this;
    for (let rank = 0; rank < order.length; rank++) ranks[order[rank]] = rank;
  }

  private walkThreads(): void {
    const { ranks, previous, keys } = this;
    const { kinds, threads, addresses, threadIds, masks, marks } = this.history.columns;
    const lastAccess = new Int32Array(threadIds.length).fill(NONE);
    // By thread: the latest rank so far, and the latest that not even a plain load may pass.
    const latest = new Int32Array(threadIds.length);
    const binding = new Int32Array(threadIds.length);
    for (let id = 0; id < kinds.length; id++) {
      const kind = kinds[id];
      const thread = threads[id];
      const mark = marks ? marks[id] : 0;
      if (kind === FENCE && !(mark & PASSES_STORE_LOAD)) binding[thread] = latest[thread];
      if (!(kind & RMW)) continue;
      const rank = ranks[id];
      if (rank < latest[thread]) {
        this.keepsAll = false;
        if (kind !== READ || mark !== 0 || rank < binding[thread]) this.keepsTso = false;
      } else latest[thread] = rank;
      const mayWait = kind === WRITE && mark === 0 && !this.isConditionalStore(id);
      if (!mayWait && rank > binding[thread]) binding[thread] = rank;
      keys[id] = kind === RMW || masks?.[id] ? NONE : 2 * addresses[id] + (kind >> 1);
      previous[id] = lastAccess[thread];
      lastAccess[thread] = id;
    }
  }
}
