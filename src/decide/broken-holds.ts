import { firstAtLeast, groupByKey, type Groups } from "../base/arrays.js";
import { NONE } from "../history/history.js";
import type { LoweredProblem } from "./lowering/lowered.js";

type Edge = [from: number, to: number];

/**
 * Finds a hold that an order of the pieces breaks, and gives the edges of which any order that keeps
 * it has one: the intruding store comes after the guard, or before the piece or its own store.
 */
export function waysToKeepHold(
  problem: LoweredProblem,
  order: readonly number[],
): Edge[] | undefined {
  const { holds, ownStores, addresses, threads } = problem;
  if (!holds || !ownStores) return undefined;
  const ranks = new Int32Array(order.length);
  order.forEach((piece, rank) => (ranks[piece] = rank));
  const lastPieces = lastPiecesBehind(problem, ranks);
  const stores = new StoresInOrder(problem, order);
  for (let hold = 0; hold < holds.pieces.length; hold++) {
    const [piece, guard] = [holds.pieces[hold], lastPieces[holds.guards[hold]]];
    const own = ownStores[piece];
    const since = own === NONE ? ranks[piece] : Math.max(ranks[piece], ranks[own]);
    if (ranks[guard] <= since) continue;
    const intruder = stores.firstForeign(addresses[piece], threads[piece], since, ranks[guard]);
    if (intruder === NONE) continue;
    const ways: Edge[] = [
      [guard, intruder],
      [intruder, piece],
    ];
    return own === NONE ? ways : [...ways, [intruder, own]];
  }
  return undefined;
}

/** For a junction that is a guard, the piece that it waits for longest. A piece is its own. */
function lastPiecesBehind({ size, order }: LoweredProblem, ranks: Int32Array): Int32Array {
  const lastPieces = new Int32Array(size).map((_, node) => (node < ranks.length ? node : NONE));
  for (let node = ranks.length; node < size; node++) {
    for (let edge = order.start[node]; edge < order.start[node + 1]; edge++) {
      const piece = lastPieces[order.from[edge]];
      if (lastPieces[node] === NONE || ranks[piece] > ranks[lastPieces[node]])
        lastPieces[node] = piece;
    }
  }
  return lastPieces;
}

class StoresInOrder {
  /** The ranks of the stores to each cell. */
  private readonly byCell: Groups;

  constructor(
    private readonly problem: LoweredProblem,
    private readonly order: readonly number[],
  ) {
    const { addresses, addressCount, chains } = problem;
    const cells = Int32Array.from(order, (piece) =>
      chains[piece] === NONE ? NONE : addresses[piece],
    );
    this.byCell = groupByKey(cells, addressCount);
  }

  /** The first store of another thread between two ranks, or NONE. */
  firstForeign(cell: number, thread: number, after: number, before: number): number {
    const { start, members } = this.byCell;
    let index = firstAtLeast(members, start[cell], start[cell + 1], after + 1);
    for (; index < start[cell + 1] && members[index] < before; index++) {
      const store = this.order[members[index]];
      if (this.problem.threads[store] !== thread) return store;
    }
    return NONE;
  }
}
