import { NONE, type History, type MemoryValue } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import { RMW } from "../../history/kinds.js";
import { splitOf } from "../../history/marks.js";
import type { Address } from "../../history/operations.js";
import { isAligned } from "../../history/values.js";

/** How many bytes of a load or a store take effect at one moment. 0 if it has no width. */
export function grainOf({ columns }: History, id: number): number {
  const { addresses, addressNames, widths, marks } = columns;
  const grain = (marks && splitOf(marks[id])) || (widths ? widths[id] : 0);
  return grain === 0 || isAligned(addressNames[addresses[id]], grain) ? grain : 1;
}

/**
 * Memory, cut only where some access of a history, a grain of it or a hole in its mask begins or
 * ends. So an access covers whole cells, and a history of one width has a cell for each address.
 *
 * A place numbers the bytes that are in use, with the gaps between them left out.
 */
export class Cells {
  /** The address of each cell's lowest byte. */
  readonly names: Address[] = [];
  /** By address: its widest access, or 0 if none has a width. It is then a cell by itself. */
  private readonly widest: Uint8Array;
  /** The same, with its initial and final values counted too. */
  private readonly reach: Uint8Array;
  private readonly byAddress: number[];
  private readonly placeOfAddress: Int32Array;
  /** By place: the cell that starts there, or NONE. */
  private readonly cellAt: Int32Array;
  /** Where each cell starts, and then where the last one ends. */
  private readonly placeOfCell: number[] = [];

  constructor(private readonly history: History) {
    const { addressNames } = history.columns;
    this.widest = new Uint8Array(addressNames.length);
    this.placeOfAddress = new Int32Array(addressNames.length);
    this.findWidest();
    const reach = (this.reach = this.widest.slice());
    for (const [address, stated] of this.statedValues()) {
      this.checkFit(address, stated);
      reach[address] = Math.max(reach[address], stated.width ?? 0);
    }
    const byAddress = (this.byAddress = ascendingAddresses(addressNames));
    this.cellAt = new Int32Array(this.placeAddresses(byAddress, reach) + 1).fill(NONE);
    this.markBoundaries();
    this.numberCells(byAddress, reach);
  }

  /** Whether any access or stated value covers several cells, or a stated one needs its sign dropped. */
  get cutsAnything(): boolean {
    const { history, widest } = this;
    const isCut = (width: number, address: number): boolean =>
      this.widthOf(this.first(address)) < width;
    const isSigned = ([address, { value }]: [number, MemoryValue]): boolean =>
      widest[address] > 0 && history.value(value) < 0;
    return (
      this.names.length !== widest.length ||
      this.reach.some(isCut) ||
      this.statedValues().some(isSigned)
    );
  }

  /** Whether a cell starts so many bytes after an address. */
  startsAt(address: number, offset: number): boolean {
    return this.cellAt[this.placeOfAddress[address] + offset] !== NONE;
  }

  first(address: number): number {
    return this.cellAt[this.placeOfAddress[address]];
  }

  /** The cell just past an access. */
  end(address: number, width: number): number {
    return this.cellAt[this.placeOfAddress[address] + (width || 1)];
  }

  /** How many bytes after an address a cell starts. */
  offsetOf(cell: number, address: number): number {
    return this.placeOfCell[cell] - this.placeOfAddress[address];
  }

  widthOf(cell: number): number {
    return this.placeOfCell[cell + 1] - this.placeOfCell[cell];
  }

  widthOfStated(address: number, { width }: MemoryValue): number {
    return width ?? this.widest[address];
  }

  /**
   * Lays the bytes out in words of a size, with each address at its own alignment. Addresses that no
   * access joins get words of their own.
   */
  inWords(size: number): { offsets: Int32Array; wordCount: number } {
    const { addressNames } = this.history.columns;
    const offsets = new Int32Array(addressNames.length);
    let [end, shift] = [0, 0];
    for (const address of this.byAddress) {
      const [place, name] = [this.placeOfAddress[address], addressNames[address]];
      if (place >= end) {
        const isPlaced = this.reach[address] > 0 && typeof name === "number" && name > 0;
        shift = size * Math.ceil((end + shift) / size) + (isPlaced ? name % size : 0) - place;
      }
      offsets[address] = place + shift;
      end = Math.max(end, place + (this.reach[address] || 1));
    }
    return { offsets, wordCount: Math.ceil((end + shift) / size) };
  }

  private statedValues(): [number, MemoryValue][] {
    return [...this.history.columns.initial, ...this.history.columns.final];
  }

  private checkFit(address: number, stated: MemoryValue): void {
    const { history } = this;
    const bits = 8 * this.widest[address];
    if (stated.width !== undefined || bits === 0) return;
    const value = BigInt(history.value(stated.value));
    if (value === BigInt.asUintN(bits, value) || value === BigInt.asIntN(bits, value)) return;
    const cause = `${value} is wider than any access at M[${history.addressSpelling(address)}]; give it a width`;
    throw new InputError(cause, { file: history.file, line: stated.line });
  }

  private findWidest(): void {
    const { kinds, addresses, widths } = this.history.columns;
    if (!widths) return;
    for (let id = 0; id < kinds.length; id++) {
      if (kinds[id] & RMW && widths[id] > this.widest[addresses[id]]) {
        this.widest[addresses[id]] = widths[id];
      }
    }
    for (let id = 0; id < kinds.length; id++) {
      if (kinds[id] & RMW && widths[id] === 0 && this.widest[addresses[id]] > 0) {
        throw this.lacksWidth(addresses[id]);
      }
    }
  }

  /** Returns the number of places. */
  private placeAddresses(byAddress: number[], reach: Uint8Array): number {
    const { addressNames } = this.history.columns;
    let end = 0;
    byAddress.forEach((address, rank) => {
      const previous = byAddress[rank - 1];
      const place =
        this.placeOfAddress[previous] + distance(addressNames[previous], addressNames[address]);
      const overlaps = rank > 0 && place < end;
      if (overlaps && reach[address] === 0) throw this.lacksWidth(address);
      this.placeOfAddress[address] = overlaps ? place : end;
      end = Math.max(end, this.placeOfAddress[address] + (reach[address] || 1));
    });
    return end;
  }

  private markBoundaries(): void {
    const { cellAt, placeOfAddress, history } = this;
    const { kinds, addresses, widths, masks } = history.columns;
    for (const place of placeOfAddress) cellAt[place] = 0;
    for (let id = 0; widths && id < kinds.length; id++) {
      if (widths[id] === 0) continue;
      const place = placeOfAddress[addresses[id]];
      cellAt[place + widths[id]] = 0;
      const grain = grainOf(history, id);
      for (let offset = grain; offset < widths[id]; offset += grain) cellAt[place + offset] = 0;
      for (let offset = 1; masks?.[id] && offset < widths[id]; offset++)
        if (history.enables(id, offset) !== history.enables(id, offset - 1))
          cellAt[place + offset] = 0;
    }
    for (const [address, stated] of this.statedValues()) {
      cellAt[placeOfAddress[address] + this.widthOfStated(address, stated)] = 0;
    }
  }

  private numberCells(byAddress: number[], reach: Uint8Array): void {
    const { cellAt, names, placeOfCell } = this;
    const { addressNames } = this.history.columns;
    let place = 0;
    for (const address of byAddress) {
      const start = this.placeOfAddress[address];
      for (; place < start + (reach[address] || 1); place++) {
        if (cellAt[place] === NONE) continue;
        cellAt[place] = names.push(offsetBy(addressNames[address], place - start)) - 1;
        placeOfCell.push(place);
      }
    }
    cellAt[place] = names.length;
    placeOfCell.push(place);
  }

  private lacksWidth(address: number): InputError {
    const { history } = this;
    const { kinds, addresses, widths, initial, final } = history.columns;
    const cause = `M[${history.addressSpelling(address)}] has no width here, but an access with one covers it; give it a width too`;
    const id = addresses.findIndex(
      (at, id) => at === address && (kinds[id] & RMW) !== 0 && !widths?.[id],
    );
    if (id >= 0) return history.errorAt(id, cause);
    const line = (initial.get(address) ?? final.get(address))?.line;
    return new InputError(cause, { file: history.file, line });
  }
}

/** Indexes of the names: numbers in their order, and then words. */
function ascendingAddresses(names: Address[]): number[] {
  const numbers = [...names.keys()].filter((index) => typeof names[index] !== "string");
  numbers.sort((left, right) => (names[left] < names[right] ? -1 : 1));
  return numbers.concat([...names.keys()].filter((index) => typeof names[index] === "string"));
}

/** A word names memory of its own. */
function distance(low: Address | undefined, high: Address): number {
  if (low === undefined || typeof low === "string" || typeof high === "string") return Infinity;
  if (typeof low === "number" && typeof high === "number") return high - low;
  return Number(BigInt(high) - BigInt(low));
}

export function offsetBy(address: Address, offset: number): Address {
  if (offset === 0) return address;
  if (typeof address === "string") {
    const [, name, start = 0] = /^(.*?)(?:\+(\d+))?$/s.exec(address) ?? [];
    return `${name}+${Number(start) + offset}`;
  }
  const isExact = typeof address === "number" && Number.isSafeInteger(address + offset);
  return isExact ? address + offset : BigInt(address) + BigInt(offset);
}
