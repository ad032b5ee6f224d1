import { offsetBy } from "../../decide/lowering/cells.js";
import type { AccessFilter } from "../../formats/address-range.js";
import { INITIAL, NONE, type History } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import { RMW } from "../../history/kinds.js";
import { LIMITS } from "../../history/limits.js";
import type { Address, Value } from "../../history/operations.js";
import { LATE_INITIAL_VALUE } from "../late-initial.js";
import type { Slice } from "./slice.js";

/** An `init` or `final` line. */
interface Stated {
  value: Value;
  width: number | undefined;
  line: number;
}

const UNKNOWN = null;

/**
 * What a trace states of its memory, and what memory holds after the settled operations. Those with
 * a width are held byte by byte, since later accesses may cut them differently.
 */
export class Memory {
  private readonly stated = {
    initial: new Map<Address, Stated>(),
    final: new Map<Address, Stated>(),
  };
  /** The widest access so far at each address that has had one, or 0 if it has no widths. */
  private readonly widest = new Map<Address, number>();
  private hasWidths = false;
  private readonly contents = new Map<Address, Value | typeof UNKNOWN>();
  /** The id of each address's last settled store, once some load has named its source. */
  private writers: Map<Address, number> | undefined;
  private knowsAllWriters = false;
  /** Initial values that are not in `contents` yet, for want of a width. */
  private readonly unplaced = new Set<Address>();

  constructor(private readonly startsUnknown: boolean) {}

  /** Takes in what the next part of the trace states. */
  learn(part: History, keeps?: AccessFilter): void {
    const { columns } = part;
    if (columns.namedSources && !this.writers) {
      this.writers = new Map();
      this.knowsAllWriters = this.contents.size === 0;
    }
    for (const [address, { width, line }] of columns.initial) {
      const name = columns.addressNames[address];
      // What a program states comes with the first access, on no line.
      if (line > 0 && !this.stated.initial.has(name) && this.wasAccessed(name, width))
        throw new InputError(LATE_INITIAL_VALUE, { file: part.file, line });
    }
    widestAccesses(part, NONE).forEach((width, address) => {
      const name = columns.addressNames[address];
      if (width > (this.widest.get(name) ?? NONE)) this.widest.set(name, width);
      this.hasWidths ||= width > 0;
    });
    for (const when of ["initial", "final"] as const) {
      for (const [address, { value, width, line }] of columns[when]) {
        const name = columns.addressNames[address];
        if (keeps?.(name, width) !== false)
          this.state(when, name, { value: part.value(value), width, line }, part.file);
      }
    }
  }

  /** The value at an address, if all of it is known. */
  get(address: Address, width = 0): Value | undefined {
    if (width === 0) {
      const held = this.contents.get(address);
      return held === undefined ? (this.startsUnknown ? undefined : 0) : (held ?? undefined);
    }
    let value = 0n;
    for (let offset = width - 1; offset >= 0; offset--) {
      const byte = this.get(offsetBy(address, offset));
      if (byte === undefined) return undefined;
      value = (value << 8n) | BigInt(byte);
    }
    return value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
  }

  /** A width of 0 is that of an access without one. */
  set(address: Address, width: number, value: Value | undefined, writer?: number): void {
    if (writer !== undefined) this.writers?.set(address, writer);
    if (width === 0) return void this.contents.set(address, value ?? UNKNOWN);
    for (let offset = 0; offset < width; offset++) {
      this.contents.set(
        offsetBy(address, offset),
        value === undefined ? UNKNOWN : byteOf(value, offset),
      );
    }
  }

  /** Whether a store, or INITIAL, is known to be the last settled one to an address. */
  isLastWriter(address: Address, id: number): boolean {
    if (this.hasWidths) return id === INITIAL && this.contents.size === 0;
    return (this.writers?.get(address) ?? (this.knowsAllWriters ? INITIAL : undefined)) === id;
  }

  /** Starts a slice from what the settled operations left. */
  continueInto(slice: Slice, isLast: boolean): void {
    if (isLast) this.copyStated("final", slice);
    const { columns } = slice;
    const widths = widestAccesses(slice);
    for (const [address, { width = 0 }] of columns.final)
      widths[address] = Math.max(widths[address], width);
    columns.startsUnknown = false;
    widths.forEach((width, address) => {
      const name = columns.addressNames[address];
      if (this.unplaced.delete(name)) this.place(name, this.stated.initial.get(name) as Stated);
      const value = this.get(name, width);
      if (value !== undefined || width === 0) this.start(slice, name, value, width || undefined);
      else this.startBytes(slice, name, width);
    });
  }

  /** Starts a slice as the whole trace starts. */
  restartInto(slice: Slice, isLast: boolean): void {
    slice.columns.startsUnknown = this.startsUnknown;
    this.copyStated("initial", slice);
    if (isLast) this.copyStated("final", slice);
  }

  private wasAccessed(address: Address, width = 1): boolean {
    if (typeof address === "string" || !this.hasWidths) return this.widest.has(address);
    for (let offset = 1 - LIMITS.widthBytes; offset < width; offset++) {
      const reach = this.widest.get(offsetBy(address, offset));
      if (reach !== undefined && offset + (reach || 1) > 0) return true;
    }
    return false;
  }

  private state(when: "initial" | "final", address: Address, stated: Stated, file?: string): void {
    const known = this.stated[when].get(address);
    // A program states each address anew whenever a wider access to it has come.
    const widens = known?.line === 0 && (stated.width ?? 0) > (known.width ?? 0);
    const earlier = widens ? undefined : known;
    const refuse = (cause: string): never => {
      throw new InputError(cause, { file, line: stated.line });
    };
    if (earlier && earlier.value !== stated.value)
      refuse(`address ${address} already has another ${when} value`);
    if (earlier) return;
    this.stated[when].set(address, stated);
    if (when === "final") return;
    if (stated.width) return this.place(address, stated);
    this.unplaced.add(address);
  }

  private place(address: Address, { value, width = this.widest.get(address) }: Stated): void {
    if (!width) return void this.contents.set(address, value);
    for (let offset = 0; offset < width; offset++) {
      const byte = offsetBy(address, offset);
      if (!this.contents.has(byte)) this.contents.set(byte, byteOf(value, offset));
    }
  }

  private copyStated(when: "initial" | "final", slice: Slice): void {
    for (const [name, { value, width = this.widest.get(name) || undefined, line }] of this.stated[
      when
    ]) {
      slice.columns[when].set(slice.addressIndex(name), {
        value: slice.valueCode(value),
        width,
        line,
      });
    }
  }

  private startBytes(slice: Slice, address: Address, width: number): void {
    for (let offset = 0; offset < width; offset++)
      this.start(slice, offsetBy(address, offset), this.get(offsetBy(address, offset)), 1);
  }

  private start(
    slice: Slice,
    address: Address,
    value: Value | undefined,
    width: number | undefined,
  ): void {
    if (value === undefined) return void (slice.columns.startsUnknown = true);
    const index = slice.addressIndex(address);
    const isCovered =
      width !== undefined && (slice.columns.initial.get(index)?.width ?? 0) >= width;
    if (!isCovered)
      slice.columns.initial.set(index, { value: slice.valueCode(value), width, line: 0 });
  }
}

export function byteOf(value: Value, offset: number): number {
  if (typeof value === "number") return Math.floor(value / 256 ** offset) & 0xff;
  return Number(BigInt.asUintN(8, BigInt(value) >> BigInt(8 * offset)));
}

/** By address index: 0 where no access has a width, and `unused` where there is no access. */
export function widestAccesses({ columns }: History, unused = 0): Int8Array {
  const { kinds, addresses, addressNames, widths } = columns;
  const widest = new Int8Array(addressNames.length).fill(unused);
  for (let id = 0; (widths || unused) && id < kinds.length; id++) {
    const width = widths === undefined ? 0 : widths[id];
    if (kinds[id] & RMW && width > widest[addresses[id]]) widest[addresses[id]] = width;
  }
  return widest;
}
