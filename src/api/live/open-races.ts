import { offsetBy } from "../../decide/lowering/cells.js";
import { LIVE } from "./tuning.js";
import { NONE } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import { LOADED_UNKNOWN } from "../../history/marks.js";
import type { Address, Value } from "../../history/operations.js";
import { byteOf, Memory, widestAccesses } from "./memory.js";
import type { Slice } from "./slice.js";

/** A settled stretch of memory order that is kept, in case a later load needs it ordered anew. */
export interface Segment {
  /** It starts from the memory before the stretch. */
  slice: Slice;
  /** The ids in it that come after the stretch, and are there only for what they order. */
  postponed: number[];
  /** The gap of its closest race. */
  gap: number;
}

/** A cell that a segment stores to. A width of 0 is that of an access without one. */
export interface Leftover {
  address: Address;
  width: number;
  /** What the segment leaves there, and all that it might leave. */
  value: Value;
  values: Value[];
}

interface OpenCell extends Leftover {
  segment: Segment;
  /** How many of its bytes no settled store has replaced since. */
  bytesLeft: number;
  /** Whether a settled load has returned some of it. */
  isSeen: boolean;
}

/** A byte of a cell, or all of one without a width. */
interface Place {
  cell: OpenCell;
  offset: number;
}

/** The settled races that are still open: what each cell may hold, and what a choice implies. */
export class OpenRaces {
  private readonly segments = new Map<Segment, OpenCell[]>();
  /** The places that a segment stored to last. */
  private readonly places = new Map<Address, Place>();

  get isEmpty(): boolean {
    return this.segments.size === 0;
  }

  /** Call it after `touch` has been told of the stretch's own operations. */
  keep(segment: Segment, leftovers: Leftover[]): void {
    const cells = leftovers.map(({ address, width, value, values }) => {
      const cell = { address, width, value, values, segment, bytesLeft: width || 1, isSeen: false };
      for (let offset = 0; offset < cell.bytesLeft; offset++)
        this.places.set(offsetBy(address, offset), { cell, offset });
      return cell;
    });
    this.segments.set(segment, cells);
  }

  /** Settled operations have loaded what some bytes held, stored to them, or both. */
  touch(address: Address, width: number, loads: boolean, stores: boolean): void {
    for (let byte = 0; byte < (width || 1); byte++) {
      const place = this.places.get(offsetBy(address, byte));
      if (!place) continue;
      const { cell } = place;
      const present = partOf(cell.value, place);
      if (loads) cell.values = cell.values.filter((value) => partOf(value, place) === present);
      cell.isSeen ||= loads;
      if (!stores) continue;
      cell.bytesLeft--;
      this.places.delete(offsetBy(address, byte));
    }
  }

  /** Forgets the races that are decided, and those least likely to matter until the rest fit. */
  trim(): void {
    let room = LIVE.raceOperations;
    for (const [segment, cells] of [...this.segments].sort(
      ([one], [other]) => one.gap - other.gap,
    )) {
      const isOpen = cells.some(({ values, bytesLeft }) => values.length > 1 && bytesLeft > 0);
      if (isOpen && (room -= segment.slice.length) >= 0) continue;
      this.segments.delete(segment);
      for (const cell of cells)
        for (const [address] of this.placesOf(cell)) this.places.delete(address);
    }
  }

  /**
   * Orders segments anew where the loads of a slice ask for another of their values, and updates
   * memory. True if anything changed. A load that a near store could serve asks only if `isUrgent`.
   */
  async reopenFor(
    slice: Slice,
    memory: Memory,
    { window, isUrgent }: { window: number; isUrgent: boolean },
    reorder: (segment: Segment) => Promise<number[] | undefined>,
  ): Promise<boolean> {
    const wanted = this.wantedBy(slice, window, isUrgent);
    const changing = [...wanted].filter(([cell, value]) => cell.value !== value);
    let changed = false;
    for (const segment of new Set(changing.map(([cell]) => cell.segment))) {
      const cells = this.segments.get(segment) as OpenCell[];
      const { final } = segment.slice.columns;
      final.clear();
      // A load that is not settled yet may be what has left a cell no choice.
      const isFixed = (cell: OpenCell): boolean =>
        cell.isSeen || wanted.has(cell) || (cell.values.length === 1 && cell.bytesLeft > 0);
      for (const cell of cells.filter(isFixed)) {
        const value = segment.slice.valueCode(wanted.get(cell) ?? cell.value);
        const width = cell.width || undefined;
        final.set(segment.slice.addressIndex(cell.address), { value, width, line: 0 });
      }
      const order = await reorder(segment);
      if (order) this.adopt(cells, segment.slice, order, memory);
      changed ||= order !== undefined;
    }
    return changed;
  }

  private adopt(cells: OpenCell[], slice: Slice, order: number[], memory: Memory): void {
    const { kinds, addresses, addressNames, widths, writeValues } = slice.columns;
    const left = new Memory(true);
    for (const id of order.filter((id) => kinds[id] & WRITE)) {
      const [address, value] = [addressNames[addresses[id]], slice.value(writeValues[id])];
      if (!widths?.[id]) left.set(address, 0, value);
      for (let byte = 0; byte < (widths?.[id] ?? 0); byte++)
        if (slice.enables(id, byte)) left.set(offsetBy(address, byte), 1, byteOf(value, byte));
    }
    for (const cell of cells) {
      cell.value = left.get(cell.address, cell.width) as Value;
      for (const [address, place] of this.placesOf(cell))
        memory.set(address, Math.min(1, cell.width), partOf(cell.value, place), NONE);
    }
  }

  private placesOf(cell: OpenCell): [Address, Place][] {
    const found: [Address, Place][] = [];
    for (let offset = 0; offset < (cell.width || 1); offset++) {
      const address = offsetBy(cell.address, offset);
      const place = this.places.get(address);
      if (place?.cell === cell) found.push([address, place]);
    }
    return found;
  }

  /** For each open cell that a slice loads while it can still be seen, a value that fits those loads. */
  private wantedBy(slice: Slice, window: number, isUrgent: boolean): Map<OpenCell, Value> {
    const { kinds, readValues, writeValues, marks } = slice.columns;
    const { positions } = slice;
    const wanted = new Map<OpenCell, Value>();
    for (const [cell, accesses] of this.accessesTo(slice, window)) {
      const stores = accesses.filter(({ id }) => kinds[id] & WRITE);
      let values = [cell.value, ...cell.values];
      for (const { id, shared } of accesses) {
        if (!(kinds[id] & READ) || (marks?.[id] ?? 0) & LOADED_UNKNOWN) continue;
        const loaded = (byte: number): Value =>
          partOf(slice.value(readValues[id]), { cell, offset: byte });
        const serves = (store: Access, byte: number, offset: number): boolean =>
          positions[store.id] <= positions[id] + window &&
          store.shared.some(
            (other) =>
              other.offset === offset &&
              partOf(slice.value(writeValues[store.id]), { cell, offset: other.byte }) ===
                loaded(byte),
          );
        const asked = shared.filter(
          ({ byte, offset }) => isUrgent || !stores.some((store) => serves(store, byte, offset)),
        );
        const fitting = values.filter((value) =>
          asked.every(({ byte, offset }) => partOf(value, { cell, offset }) === loaded(byte)),
        );
        if (asked.length > 0 && fitting.length > 0) wanted.set(cell, (values = fitting)[0]);
      }
    }
    return wanted;
  }

  /** By cell with a choice, the accesses to it until a window after it is wholly replaced. */
  private accessesTo(slice: Slice, window: number): Map<OpenCell, Access[]> {
    const { kinds, addresses, addressNames, widths } = slice.columns;
    const sharedAt = Array.from(widestAccesses(slice), (width, address) => {
      const found: [byte: number, place: Place][] = [];
      for (let byte = 0; byte < (width || 1); byte++) {
        const place = this.places.get(offsetBy(addressNames[address], byte));
        if (place && place.cell.values.length > 1) found.push([byte, place]);
      }
      return found;
    });
    const accesses = new Map<OpenCell, Access[]>();
    const ends = new Map<OpenCell, number>();
    for (let id = 0; id < slice.length; id++) {
      for (const [byte, { cell, offset }] of sharedAt[addresses[id]] ?? []) {
        const list = accesses.get(cell) ?? [];
        const isOver = slice.positions[id] > (ends.get(cell) ?? Infinity);
        const isTouched = byte < (widths?.[id] || 1) && slice.enables(id, byte);
        if (isOver || !isTouched || list.length > LIVE.accessesAfterRace) continue;
        if (list.at(-1)?.id !== id) list.push({ id, shared: [] });
        const { shared } = list[list.length - 1];
        accesses.set(cell, list);
        if (
          shared.push({ byte, offset }) === cell.bytesLeft &&
          kinds[id] & WRITE &&
          !ends.has(cell)
        )
          ends.set(cell, slice.positions[id] + window);
      }
    }
    return accesses;
  }
}

/** An access to an open cell, with the bytes that they share: by the access, and by the cell. */
interface Access {
  id: number;
  shared: { byte: number; offset: number }[];
}

function partOf(value: Value, { cell, offset }: Place): Value {
  return cell.width === 0 ? value : byteOf(value, offset);
}
