import { INITIAL, NONE, type History } from "../history/history.js";
import { WRITE } from "../history/kinds.js";

/** Several writes store this value at this address. */
export const REPEATED = -3;

/** Finds the write of a value to an address. A flat hash table, as a Map is several times slower. */
export class WriteIndex {
  /** A write's id plus one, negated once another write repeats it; 0 is an empty slot. */
  private readonly slots: Int32Array;
  private readonly shift: number;
  private readonly addresses: Int32Array;
  private readonly values: Float64Array;
  private readonly initialValues: Float64Array;

  constructor({ columns }: History) {
    const { kinds, addresses, addressNames, writeValues, initial } = columns;
    this.addresses = addresses;
    this.values = writeValues;
    this.initialValues = new Float64Array(addressNames.length);
    for (const [address, { value }] of initial) this.initialValues[address] = value;
    this.shift = Math.clz32(kinds.length + (kinds.length >> 1) + 1);
    this.slots = new Int32Array(2 ** (32 - this.shift));
  }

  /** A write's id, INITIAL, REPEATED or NONE. */
  find(address: number, value: number): number {
    const entry = this.slots[this.slotOf(address, value)];
    if (value === this.initialValues[address]) return entry === 0 ? INITIAL : REPEATED;
    return entry === 0 ? NONE : entry < 0 ? REPEATED : entry - 1;
  }

  /** Adds the writes among the ids from `first` up to `end`. */
  insertWrites(kinds: Uint8Array, first: number, end: number): void {
    const { slots, addresses, values } = this;
    for (let id = first; id < end; id++) {
      if (!(kinds[id] & WRITE)) continue;
      const slot = this.slotOf(addresses[id], values[id]);
      slots[slot] = slots[slot] === 0 ? id + 1 : -Math.abs(slots[slot]);
    }
  }

  private slotOf(address: number, value: number): number {
    const { slots, addresses, values } = this;
    const high = Math.imul((value * 2 ** -32) | 0, 0x27d4eb2f);
    const mixed = (value | 0) + high + Math.imul(address, 0x85ebca6b);
    let slot = Math.imul(mixed, 0x9e3779b1) >>> this.shift;
    while (slots[slot] !== 0) {
      const id = Math.abs(slots[slot]) - 1;
      if (values[id] === value && addresses[id] === address) break;
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }
}
