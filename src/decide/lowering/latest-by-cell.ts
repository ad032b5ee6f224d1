import { NONE } from "../../history/history.js";

/**
 * The latest piece of some sort at each cell, while threads are walked one after another. The
 * thread is kept beside the piece, since looking it up in a long history would miss the cache.
 */
export class LatestByCell {
  private readonly piecesAndThreads: Int32Array;

  constructor(cellCount: number) {
    this.piecesAndThreads = new Int32Array(2 * cellCount).fill(NONE);
  }

  /** NONE if the thread has none there. */
  get(cell: number, thread: number): number {
    const { piecesAndThreads } = this;
    return piecesAndThreads[2 * cell + 1] === thread ? piecesAndThreads[2 * cell] : NONE;
  }

  set(cell: number, thread: number, piece: number): void {
    this.piecesAndThreads[2 * cell] = piece;
    this.piecesAndThreads[2 * cell + 1] = thread;
  }
}
