// Where a memory order can be cut, so that what lies after the cut is a trace of its own.
import { groupByKey } from "../../base/arrays.js";
import type { Lowered } from "../../decide/lowering/lowered.js";
import { hasRule } from "../../decide/lowering/thread-order.js";
import { NONE } from "../../history/history.js";
import { READ, RMW, WRITE } from "../../history/kinds.js";
import { PAIRED } from "../../history/links.js";
import { STORED_UNKNOWN } from "../../history/marks.js";

const FORBIDDEN = 2 ** 32;

/** Cut `c` lies before the piece of rank `c`. */
export class Cuts {
  /** Until `finish`, each cell has the change from the cut before. */
  private readonly costs: Float64Array;

  constructor(
    lowered: Lowered,
    private readonly ranks: Int32Array,
  ) {
    this.costs = new Float64Array(ranks.length + 2);
    if (lowered.pieces !== lowered.history) this.keepOperationsWhole(lowered);
    if (lowered.history.columns.links) this.keepPairsTogether(lowered);
    this.keepPassingLoads(lowered);
  }

  /** Adds to the cost of each cut that parts two ranks. */
  discourage(low: number, high: number, cost: number): void {
    this.costs[low + 1] += cost;
    this.costs[high + 1] -= cost;
  }

  finish(): void {
    const { costs } = this;
    for (let cut = 1; cut < costs.length; cut++) costs[cut] += costs[cut - 1];
  }

  allows(cut: number): boolean {
    return this.costs[cut] < FORBIDDEN;
  }

  /** The cheapest cut from `low` to `high`, the latest among equals; 0 if none is allowed. */
  choose(low: number, high: number): number {
    let best = high;
    for (let cut = high; cut >= low && this.costs[best] > 0; cut--)
      if (this.costs[cut] < this.costs[best]) best = cut;
    return this.allows(best) ? best : 0;
  }

  private keepTogether(firstPiece: number, endPiece: number, other = firstPiece): void {
    let [low, high] = [this.ranks[other], this.ranks[other]];
    for (let piece = firstPiece; piece < endPiece; piece++) {
      low = Math.min(low, this.ranks[piece]);
      high = Math.max(high, this.ranks[piece]);
    }
    this.discourage(low, high, FORBIDDEN);
  }

  private keepOperationsWhole({ events: { operations, firstPieces, traits } }: Lowered): void {
    for (let event = 0, first = 0; event < traits.length; event++) {
      if (operations[event] !== operations[first]) first = event;
      this.keepTogether(firstPieces[first], firstPieces[event + 1]);
    }
  }

  private keepPairsTogether({ events: { links, firstPieces, traits } }: Lowered): void {
    for (let event = 0; links && event < traits.length; event++) {
      for (let link = links.start[event]; link < links.start[event + 1]; link++) {
        if (links.sorts[link] & PAIRED)
          this.keepTogether(
            firstPieces[event],
            firstPieces[event + 1],
            firstPieces[links.targets[link]],
          );
      }
    }
  }

  /** A load that has passed an access of its cell may still owe something to that access. */
  private keepPassingLoads({ model, pieces, events }: Lowered): void {
    const { kinds, threads, threadIds, addresses, addressNames, marks } = pieces.columns;
    const holdsLoads = hasRule(model, { when: "different sources" });
    const waitsForStores = model.forwardsByByte && events.joinsNext !== undefined;
    if (!holdsLoads && !marks?.some((bits) => bits & STORED_UNKNOWN)) return;
    const latest = new Int32Array(addressNames.length).fill(NONE);
    for (const piece of groupByKey(threads, threadIds.length).members) {
      if (!(kinds[piece] & RMW)) continue;
      const last = latest[addresses[piece]];
      const hasPassed =
        last !== NONE && threads[last] === threads[piece] && this.ranks[last] > this.ranks[piece];
      const isOwed =
        kinds[piece] & WRITE
          ? waitsForStores || (marks?.[piece] ?? 0) & STORED_UNKNOWN
          : holdsLoads;
      if (hasPassed && kinds[piece] & READ) this.keepTogether(piece, piece + 1, last);
      if (isOwed && !hasPassed) latest[addresses[piece]] = piece;
    }
  }
}
