import type { History } from "../../history/history.js";
import { RMW } from "../../history/kinds.js";
import { splitOf } from "../../history/marks.js";
import type { Value } from "../../history/operations.js";

/** The bytes that an access has of one cell. A width of 0 stands for a word with no stated size. */
export interface Span {
  cell: number;
  offset: number;
  width: number;
}

export type Stated = "initial" | "final";

/** Memory in cells: runs of bytes that every access takes whole or not at all. */
export class Memory {
  /** By address: the width of its widest access. */
  private readonly widest: Uint8Array;
  private readonly byteNumbers = new Map<string | bigint, number>();
  private readonly startsCell = new Set<number>();
  private readonly known = new Map<number, Span[]>();
  private readonly initialValues = new Map<number, Value>();

  constructor(private readonly history: History) {
    const { addressNames, widths, initial } = history.columns;
    this.widest = new Uint8Array(addressNames.length);
    if (widths) this.findCells(widths);
    for (const address of initial.keys()) {
      for (const [{ cell }, value] of this.stated("initial", address)) {
        this.initialValues.set(cell, value);
      }
    }
  }

  /** The size of the parts of an access: what it states, or its width, but 1 if that is misaligned. */
  partSizeOf(id: number): number {
    const { addresses, addressNames, widths, marks } = this.history.columns;
    const size = splitOf(marks?.[id] ?? 0) || (widths?.[id] ?? 0);
    const name = addressNames[addresses[id]];
    if (size < 2 || (size & (size - 1)) !== 0) return 1;
    return typeof name === "string" || BigInt(name) % BigInt(size) === 0n ? size : 1;
  }

  spansOfAccess(id: number): Span[] {
    const { addresses, widths, masks } = this.history.columns;
    const spans = this.spansOf(addresses[id], widths?.[id] ?? 0);
    return masks?.[id] ? spans.filter(({ offset }) => this.history.enables(id, offset)) : spans;
  }

  private spansOf(address: number, width: number): Span[] {
    let spans = this.known.get(256 * address + width);
    if (spans) return spans;
    this.known.set(256 * address + width, (spans = []));
    if (!this.history.columns.widths) spans.push({ cell: address, offset: 0, width: 0 });
    else if (width === 0) spans.push({ cell: this.byteAt(address, 0), offset: 0, width: 0 });
    else {
      for (let offset = 0; offset < width; offset++) {
        const byte = this.byteAt(address, offset);
        if (this.startsCell.has(byte)) spans.push({ cell: byte, offset, width: 1 });
        else spans[spans.length - 1].width++;
      }
    }
    return spans;
  }

  /** A span's bytes of the value behind a code. */
  valueIn({ offset, width }: Span, code: number): Value {
    const value = this.history.value(code);
    if (width === 0) return value;
    if (code >= 0) return Math.floor(code / 256 ** offset) % 256 ** width;
    const bytes = BigInt.asUintN(8 * width, BigInt(value) >> BigInt(8 * offset));
    return bytes <= Number.MAX_SAFE_INTEGER ? Number(bytes) : bytes;
  }

  stated(when: Stated, address: number): [Span, Value][] {
    const { value = 0, width = this.widest[address] } =
      this.history.columns[when].get(address) ?? {};
    return this.spansOf(address, width).map((span) => [span, this.valueIn(span, value)]);
  }

  /** Undefined where it is unknown. */
  initialValue(cell: number): Value | undefined {
    return this.initialValues.get(cell) ?? (this.history.columns.startsUnknown ? undefined : 0);
  }

  private findCells(widths: Uint8Array): void {
    const { history } = this;
    const { kinds, addresses, addressNames, masks, marks, initial, final } = history.columns;
    const cutAt = (address: number, offset: number): unknown =>
      this.startsCell.add(this.byteAt(address, offset));
    const seen = new Set<number | string>();
    widths.forEach((width, id) => {
      const address = addresses[id];
      const plain = 128 * (256 * address + width) + splitOf(marks?.[id] ?? 0);
      const shape = masks?.[id] ? `${plain} ${masks[id]}` : plain;
      if (!(kinds[id] & RMW) || seen.has(shape)) return;
      seen.add(shape);
      this.widest[address] = Math.max(this.widest[address], width);
      const size = this.partSizeOf(id);
      for (let offset = 1; offset <= width; offset++) {
        const isEdge = history.enables(id, offset) !== history.enables(id, offset - 1);
        if (isEdge || offset % size === 0 || offset === width) cutAt(address, offset);
      }
    });
    for (const address of addressNames.keys()) cutAt(address, 0);
    for (const [address, { width = 0 }] of [...initial, ...final]) cutAt(address, width);
  }

  private byteAt(address: number, offset: number): number {
    const name = this.history.columns.addressNames[address];
    const key = typeof name === "string" ? `${offset} ${name}` : BigInt(name) + BigInt(offset);
    if (!this.byteNumbers.has(key)) this.byteNumbers.set(key, this.byteNumbers.size);
    return this.byteNumbers.get(key) as number;
  }
}
