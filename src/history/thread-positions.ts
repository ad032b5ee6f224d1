import { IntList } from "../base/arrays.js";

/** How far back a distance can reach into the operations that a live check has let go of. */
const KEPT_WHEN_DRAINED = 4096;

/** Each thread's operations so far, for text that names one by its distance within the thread. */
export class ThreadPositions {
  private readonly idsByThread: (IntList | undefined)[] = [];
  private nextId = 0;

  /** Takes in the operations before `end`. The column starts with the operation `firstId`. */
  catchUp(threads: Int32Array, firstId: number, end: number): void {
    for (; this.nextId < end; this.nextId++) {
      (this.idsByThread[threads[this.nextId - firstId]] ??= new IntList()).push(this.nextId);
    }
  }

  /** The id of a thread's operation, where the distance 1 is its latest. */
  back(thread: number, distance: number): number | undefined {
    const ids = this.idsByThread[thread];
    return ids && distance >= 1 && distance <= ids.length
      ? ids.items[ids.length - distance]
      : undefined;
  }

  forgetOldest(): void {
    for (const ids of this.idsByThread) {
      if (!ids || ids.length <= 2 * KEPT_WHEN_DRAINED) continue;
      ids.items.copyWithin(0, ids.length - KEPT_WHEN_DRAINED, ids.length);
      ids.length = KEPT_WHEN_DRAINED;
    }
  }
}
