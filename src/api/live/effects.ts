import { findOwnStores } from "../../decide/sources.js";
import type { Lowered } from "../../decide/lowering/lowered.js";
import { NONE, type History } from "../../history/history.js";
import { READ, RMW, WRITE } from "../../history/kinds.js";
import { LOADED_UNKNOWN, STORED_UNKNOWN } from "../../history/marks.js";
import type { Address, Value } from "../../history/operations.js";

/** What a stretch of memory order does to one cell. */
export interface Effect {
  /** An address of the pieces. */
  cell: number;
  address: Address;
  /** 0 if its accesses have none. */
  width: number;
  loadsFirst: boolean;
  /** Absent if the stretch tells nothing new. `writer` is an operation, or NONE if only a load told. */
  left?: { value: Value | undefined; writer: number };
}

/** `order` has the pieces in memory order, and the stretch is from one rank up to another. */
export function* effectsOf(
  lowered: Lowered,
  order: readonly number[],
  low: number,
  end: number,
): Generator<Effect> {
  const { history, pieces, cells } = lowered;
  const { kinds, addresses, addressNames, readValues, writeValues, marks } = pieces.columns;
  const { firstAccesses, lastStores } = endsOfCells(pieces, order, low, end);
  const hidesValues = history.columns.startsUnknown || marks?.some((bits) => bits & STORED_UNKNOWN);
  const showingLoads = hidesValues ? findShowingLoads(pieces, order, end, lastStores) : undefined;
  const { widths } = history.columns;
  const ownerOf = ownersOfPieces(lowered);
  for (const first of firstAccesses) {
    if (first === NONE) continue;
    const cell = addresses[first];
    const [store, load] = [lastStores[cell], showingLoads?.[cell] ?? NONE];
    const width =
      cells && widths?.[ownerOf(first)]
        ? cells.widthOf(pieces === history ? cells.first(cell) : cell)
        : 0;
    const effect: Effect = {
      cell,
      address: addressNames[cell],
      width,
      loadsFirst: (kinds[first] & READ) !== 0,
    };
    const writer = store === NONE ? NONE : ownerOf(store);
    if (load !== NONE) effect.left = { value: pieces.value(readValues[load]), writer };
    else if (store !== NONE) {
      const isHidden = (marks?.[store] ?? 0) & STORED_UNKNOWN;
      effect.left = { value: isHidden ? undefined : pieces.value(writeValues[store]), writer };
    }
    yield effect;
  }
}

function endsOfCells(
  { columns }: History,
  order: readonly number[],
  low: number,
  end: number,
): Record<"firstAccesses" | "lastStores", Int32Array> {
  const { kinds, addresses, addressNames } = columns;
  const firstAccesses = new Int32Array(addressNames.length).fill(NONE);
  const lastStores = firstAccesses.slice();
  for (let rank = low; rank < end; rank++) {
    const piece = order[rank];
    if (!(kinds[piece] & RMW)) continue;
    if (firstAccesses[addresses[piece]] === NONE) firstAccesses[addresses[piece]] = piece;
    if (kinds[piece] & WRITE) lastStores[addresses[piece]] = piece;
  }
  return { firstAccesses, lastStores };
}

/** By cell: a load before rank `end` that shows what the last store, or else the start, left there. */
function findShowingLoads(
  history: History,
  order: readonly number[],
  end: number,
  lastStores: Int32Array,
): Int32Array {
  const { kinds, addresses, marks } = history.columns;
  const ownStores = findOwnStores(history);
  const latest = new Int32Array(lastStores.length).fill(NONE);
  const hasRun = new Uint8Array(kinds.length);
  const showing = latest.slice();
  for (let rank = 0; rank < end; rank++) {
    const piece = order[rank];
    const [cell, own] = [addresses[piece], ownStores[piece]];
    if (kinds[piece] & READ && !((marks?.[piece] ?? 0) & LOADED_UNKNOWN)) {
      const source = own !== NONE && hasRun[own] === 0 ? own : latest[cell];
      if (source === lastStores[cell]) showing[cell] = piece;
    }
    if (kinds[piece] & WRITE) latest[cell] = piece;
    hasRun[piece] = 1;
  }
  return showing;
}

export function ownersOfPieces(lowered: Lowered): (piece: number) => number {
  if (lowered.pieces === lowered.history) return (piece) => piece;
  const { operations, eventOfPiece } = lowered.events;
  return (piece) => operations[eventOfPiece[piece]];
}
