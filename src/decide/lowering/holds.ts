import { IntList } from "../../base/arrays.js";
import { OVERWRITTEN_BY, PROGRAM_ORDER, READS_FROM } from "../../engine/graph.js";
import { lastOfPoint } from "../../engine/points.js";
import { NONE } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import { PAIRED, type Links } from "../../history/links.js";
import { LOADED_UNKNOWN } from "../../history/marks.js";
import { LOAD } from "../../models/rules.js";
import type { EventNodes, RuleEdges } from "./event-nodes.js";
import { FALLS_APART } from "./events.js";
import { CellFrontiers, Frontier } from "./frontier.js";
import { LatestByCell } from "./latest-by-cell.js";

/**
 * What a piece loads or stores is held until its guard, another node, has run: no store of another
 * thread to its cell comes after both the piece and the piece's own store, and before the guard.
 *
 * That is the atomicity of an exclusive pair, whose store guards its load. It is also what keeps a
 * load that passes an earlier one from returning an older value. Where the source of the piece is
 * known, most holds become edges and sources of the problem, and are not listed.
 */
export interface Holds {
  pieces: Int32Array;
  guards: Int32Array;
}

export class HoldList {
  private readonly pieces = new IntList();
  private readonly guards = new IntList();

  add(piece: number, guard: number): void {
    this.pieces.push(piece);
    this.guards.push(guard);
  }

  toHolds(): Holds | undefined {
    return this.pieces.length > 0
      ? { pieces: this.pieces.view(), guards: this.guards.view() }
      : undefined;
  }
}

function loadsUnknown({ events }: EventNodes, piece: number): boolean {
  return ((events.pieces.columns.marks?.[piece] ?? 0) & LOADED_UNKNOWN) !== 0;
}

/** Makes exclusive pairs, and the halves of split atomics, atomic. */
export class PairHolds implements RuleEdges {
  constructor(
    private readonly nodes: EventNodes,
    private readonly ownStores: Int32Array,
    private readonly holds: HoldList,
  ) {}

  add(event: number): void {
    const { start, targets, sorts } = this.nodes.events.links as Links;
    for (let link = start[event]; link < start[event + 1]; link++) {
      if (sorts[link] & PAIRED) this.addPair(targets[link], event);
    }
  }

  reset(): void {
    // A fence does not end a pair.
  }

  private addPair(load: number, store: number): void {
    const { builder, events, entries } = this.nodes;
    const { firstPieces } = events;
    const { addresses } = events.pieces.columns;
    for (let piece = firstPieces[load]; piece < firstPieces[load + 1]; piece++) {
      let later = firstPieces[store];
      while (later < firstPieces[store + 1] && addresses[later] !== addresses[piece]) later++;
      // The store does not cover this cell, or its bytes take effect one by one.
      const fallsApart = events.traits[store] & FALLS_APART;
      if (later === firstPieces[store + 1] || fallsApart) {
        builder.edges.add(this.ownStores[piece], entries[store], PROGRAM_ORDER);
        builder.edges.add(piece, entries[store], PROGRAM_ORDER);
        const end = fallsApart ? firstPieces[store + 1] : firstPieces[store] + 1;
        for (let guard = firstPieces[store]; guard < end; guard++) this.holds.add(piece, guard);
        continue;
      }
      // The thread's own stores may come between the two.
      for (; this.ownStores[later] > piece; later = this.ownStores[later]) {
        this.holdUntilStore(this.ownStores[later], later);
      }
      this.holdUntilStore(piece, later);
    }
  }

  /** The store then replaces a known value at once, as a read-modify-write does. */
  private holdUntilStore(piece: number, store: number): void {
    const { builder, events } = this.nodes;
    const { kinds } = events.pieces.columns;
    const held = kinds[piece] & WRITE ? piece : builder.sources.ofRead[piece];
    const replaced = builder.sourceOf(store);
    const loadsOpenValue =
      replaced === NONE && kinds[store] & READ && !loadsUnknown(this.nodes, store);
    if (held === NONE || loadsOpenValue) this.holds.add(piece, store);
    else if (replaced === NONE) {
      builder.setSource(store, held);
      builder.edges.add(held, store, READS_FROM);
    } else if (replaced !== held) builder.edges.add(store, piece, OVERWRITTEN_BY);
  }
}

/** The relation "different sources": a load passes the last one of its cell only to see the same. */
export class RepeatedLoadHolds implements RuleEdges {
  private readonly lastLoads: LatestByCell;
  /** The first piece since the last full fence, once there is one. */
  private firstUnfenced = Infinity;

  constructor(
    private readonly nodes: EventNodes,
    private readonly ownStores: Int32Array,
    private readonly holds: HoldList,
  ) {
    this.lastLoads = new LatestByCell(nodes.events.pieces.columns.addressNames.length);
  }

  add(event: number): void {
    const { firstPieces, pieces } = this.nodes.events;
    const { kinds, addresses, threads } = pieces.columns;
    if (kinds[firstPieces[event]] !== READ) return;
    this.firstUnfenced = Math.min(this.firstUnfenced, firstPieces[event]);
    const thread = threads[firstPieces[event]];
    for (let piece = firstPieces[event]; piece < firstPieces[event + 1]; piece++) {
      const last = this.lastLoads.get(addresses[piece], thread);
      this.lastLoads.set(addresses[piece], thread, piece);
      if (last >= this.firstUnfenced && last > this.ownStores[piece]) this.keepAsNew(last, piece);
    }
  }

  reset(): void {
    this.firstUnfenced = Infinity;
  }

  private keepAsNew(earlier: number, later: number): void {
    const { nodes } = this;
    const { builder } = nodes;
    const { ofRead } = builder.sources;
    const { addresses, readValues } = nodes.events.pieces.columns;
    const showsValues = !loadsUnknown(nodes, earlier) && !loadsUnknown(nodes, later);
    if (ofRead[earlier] !== NONE && ofRead[later] !== NONE) {
      if (ofRead[earlier] !== ofRead[later]) builder.edges.add(earlier, later, PROGRAM_ORDER);
    } else if (showsValues && readValues[earlier] !== readValues[later]) {
      builder.edges.add(earlier, later, PROGRAM_ORDER);
    } else if (ofRead[later] === NONE) this.holds.add(later, earlier);
    else
      builder.edges.add(earlier, builder.addRead(addresses[later], ofRead[later]), PROGRAM_ORDER);
  }
}

/** The relation "read hazard": each earlier load of any of its cells guards all of a wide load. */
export class HazardHolds implements RuleEdges {
  private readonly loadsOfCell: CellFrontiers;
  private readonly guard: Frontier;
  /**
   * 1 for the cells that loads of different extents cover, or that a load has got late. Elsewhere
   * RepeatedLoadHolds is enough.
   */
  private readonly isMixed: Uint8Array;

  constructor(
    private readonly nodes: EventNodes,
    private readonly holds: HoldList,
  ) {
    this.isMixed = findMixedCells(nodes);
    this.loadsOfCell = new CellFrontiers(nodes.builder, this.isMixed.length);
    this.guard = new Frontier(nodes.builder, PROGRAM_ORDER);
  }

  add(event: number): void {
    forLoadedPoints(this.nodes, event, this.addPoint);
  }

  private readonly addPoint = (first: number, end: number): void => {
    const { guard, loadsOfCell } = this;
    const { events, lateArrivals } = this.nodes;
    guard.clear();
    for (let piece = first; piece < end; piece++) {
      const cell = events.pieces.columns.addresses[piece];
      const lateArrival = lateArrivals.get(piece) ?? NONE;
      if (lateArrival !== NONE) this.isMixed[cell] = 1;
      if (!this.isMixed[cell]) continue;
      if (end - first > 1) guard.add(loadsOfCell.join(cell));
      loadsOfCell.add(cell, piece);
      if (lateArrival !== NONE) loadsOfCell.add(cell, lateArrival);
    }
    const node = guard.join();
    for (let piece = first; node !== NONE && piece < end; piece++) this.holds.add(piece, node);
  };

  reset(): void {
    this.loadsOfCell.clear();
  }
}

/** Gives the pieces of each point of an event, if that loads. */
function forLoadedPoints(
  { events: { traits, firstPieces, joinsNext } }: EventNodes,
  event: number,
  visit: (first: number, end: number) => void,
): void {
  if (!(traits[event] & LOAD) || !joinsNext) return;
  for (let first = firstPieces[event], end; first < firstPieces[event + 1]; first = end)
    visit(first, (end = lastOfPoint(joinsNext, first) + 1));
}

function findMixedCells(nodes: EventNodes): Uint8Array {
  const { addresses, addressNames } = nodes.events.pieces.columns;
  const isMixed = new Uint8Array(addressNames.length);
  const firstCells = new Int32Array(addressNames.length).fill(NONE);
  const cellCounts = new Uint8Array(addressNames.length);
  const note = (first: number, end: number): void => {
    const [firstCell, count] = [addresses[first], end - first];
    const hasHoles = addresses[end - 1] - firstCell >= count;
    for (let piece = first; piece < end; piece++) {
      const cell = addresses[piece];
      const differs = firstCells[cell] !== firstCell || cellCounts[cell] !== count;
      if (hasHoles || (firstCells[cell] !== NONE && differs)) isMixed[cell] = 1;
      firstCells[cell] = firstCell;
      cellCounts[cell] = count;
    }
  };
  for (let event = 0; event < nodes.events.traits.length; event++)
    forLoadedPoints(nodes, event, note);
  return isMixed;
}
