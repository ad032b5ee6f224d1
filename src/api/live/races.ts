// The last stores to a cell might have come in another order, and no load has told yet.
import type { Lowered } from "../../decide/lowering/lowered.js";
import { NONE } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import { LOADED_UNKNOWN } from "../../history/marks.js";
import type { Value } from "../../history/operations.js";
import { LIVE } from "./tuning.js";
import type { Cuts } from "./cuts.js";
import { ownersOfPieces } from "./effects.js";

export interface Race {
  /** An address of the pieces. */
  cell: number;
  /** What the stores besides the last would leave. */
  values: Value[];
  /** The ranks of the first of those stores, and of the last access. */
  low: number;
  high: number;
  /** How far apart in the log its closest two stores are. Close ones are the likeliest to swap. */
  gap: number;
}

/** `order` has the pieces of a slice in memory order. */
export function findRaces(lowered: Lowered, order: readonly number[], window: number): Race[] {
  const { pieces, history } = lowered;
  const { kinds, threads, addresses, addressNames, writeValues, marks } = pieces.columns;
  const ownerOf = ownersOfPieces(lowered);
  const positions = history.columns.positions as ArrayLike<number>;
  const distance = (from: number, to: number): number =>
    positions[ownerOf(to)] - positions[ownerOf(from)];
  const lastAccesses = new Int32Array(addressNames.length).fill(NONE);
  const lastStores = lastAccesses.slice();
  const isDecided = new Uint8Array(addressNames.length);
  const races: (Race | undefined)[] = [];
  for (let rank = order.length - 1; rank >= 0; rank--) {
    const piece = order[rank];
    const cell = addresses[piece];
    const shows = kinds[piece] & READ && !(marks !== undefined && marks[piece] & LOADED_UNKNOWN);
    if (!(shows || kinds[piece] & WRITE) || isDecided[cell] === 1) continue;
    if (lastAccesses[cell] === NONE) lastAccesses[cell] = rank;
    if (!(kinds[piece] & WRITE)) continue;
    const last = lastStores[cell];
    if (last === NONE) lastStores[cell] = piece;
    const age = distance(piece, order[lastAccesses[cell]]);
    if (age > 2 * window) isDecided[cell] = 1;
    if (last === NONE || age > window) continue;
    if (threads[piece] === threads[last] || writeValues[piece] === writeValues[last]) continue;
    const race = (races[cell] ??= {
      cell,
      values: [],
      low: rank,
      high: lastAccesses[cell],
      gap: Infinity,
    });
    race.values.push(pieces.value(writeValues[piece]));
    race.low = rank;
    race.gap = Math.min(race.gap, Math.abs(distance(piece, last)));
  }
  return races.filter((race) => race !== undefined);
}

/** Ranks from `low` up to `end`, between two cuts, that hold whole races. */
export interface Stretch {
  low: number;
  end: number;
  races: Race[];
}

/** The stretches around the races before a cut, in order. Those that overlap are joined. */
export function stretchesOf(races: Race[], cuts: Cuts, cut: number): Stretch[] {
  const stretches: Stretch[] = [];
  for (const race of races
    .filter(({ high }) => high < cut)
    .sort((left, right) => left.low - right.low)) {
    let [low, end] = [
      Math.max(0, race.low - LIVE.racePadding),
      Math.min(cut, race.high + 1 + LIVE.racePadding),
    ];
    while (!cuts.allows(low)) low--;
    while (!cuts.allows(end)) end++;
    const last = stretches.at(-1);
    if (last && low < last.end) {
      last.end = Math.max(last.end, end);
      last.races.push(race);
    } else stretches.push({ low, end, races: [race] });
  }
  return stretches;
}
