import { INITIAL, NONE, type History } from "../history/history.js";
import { WRITE } from "../history/kinds.js";
import { STORED_UNKNOWN } from "../history/marks.js";

/** More than one write could have given a value. */
export const SEVERAL_WRITES = -3;

/** By address. NaN, which equals no value, where the history does not show it. */
export function initialValuesOf({ columns }: History): Float64Array {
  const values = new Float64Array(columns.addressNames.length);
  if (columns.startsUnknown) values.fill(NaN);
  for (const [address, { value }] of columns.initial) values[address] = value;
  return values;
}

/**
 * Finds the write of a value to an address, in a flat hash table: a Map is several times slower.
 *
 * Stored values are mostly counters, one for each address or one for all. So a key's first slot is
 * its value plus an offset for its address, which rarely collides and keeps neighbours together.
 */
export class WriteIndex {
  /** A write's id plus one, negated once another write repeats it; 0 is an empty slot. */
  private readonly slots: Int32Array;
  /** With a counter for each address, the slots of address `a` are from `offsets[a]` up to the next. */
  private readonly offsets: Int32Array;
  private readonly initialValues: Float64Array;

  constructor(private readonly history: History) {
    this.initialValues = initialValuesOf(history);
    this.slots = new Int32Array(2 ** (32 - Math.clz32(history.length + (history.length >> 1))));
    this.offsets = layOutCounters(history, this.slots.length);
    // A page that is read before it is written faults twice.
    this.slots.fill(0, 0, this.offsets.at(-1));
  }

  /** Adds the writes of a known value among the ids from `first` up to `end`. */
  insertWrites(first: number, end: number): void {
    const { slots } = this;
    const { kinds, addresses, writeValues, marks } = this.history.columns;
    for (let id = first; id < end; id++) {
      if (!(kinds[id] & WRITE) || (marks !== undefined && marks[id] & STORED_UNKNOWN)) continue;
      const slot = this.slotOf(addresses[id], writeValues[id]);
      slots[slot] = slots[slot] === 0 ? id + 1 : -Math.abs(slots[slot]);
    }
  }

  /** A write's id, INITIAL, SEVERAL_WRITES or NONE. */
  find(address: number, value: number): number {
    const entry = this.slots[this.slotOf(address, value)];
    const isInitial = value === this.initialValues[address];
    if (entry === 0) return isInitial ? INITIAL : NONE;
    return isInitial || entry < 0 ? SEVERAL_WRITES : entry - 1;
  }

  /** The first of the writes of a value, or NONE. */
  firstWrite(address: number, value: number): number {
    return Math.abs(this.slots[this.slotOf(address, value)]) - 1;
  }

  /** The key's slot, or the empty one where it belongs. */
  private slotOf(address: number, value: number): number {
    const slot = this.offsets[address] + value;
    // No other key can have a slot in the address's own range, which saves comparing them.
    return value >= 0 && slot < this.offsets[address + 1] ? slot | 0 : this.probe(address, value);
  }

  private probe(address: number, value: number): number {
    const { slots } = this;
    const { addresses, writeValues } = this.history.columns;
    let slot = value & (slots.length - 1);
    for (let step = 0; slots[slot] !== 0; slot = (slot + step) & (slots.length - 1)) {
      const id = Math.abs(slots[slot]) - 1;
      if (writeValues[id] === value && addresses[id] === address) break;
      step ||= stepOf(address, value);
    }
    return slot;
  }
}

/** It is odd, and so visits every slot. */
function stepOf(address: number, value: number): number {
  const high = Math.imul((value * 2 ** -32) | 0, 0x27d4eb2f);
  const hash = Math.imul((value | 0) + high + Math.imul(address, 0x85ebca6b), 0x9e3779b1);
  return (hash ^ (hash >>> 15)) | 1;
}

/** Gives each address a range of slots for all its stored values, if they fit; else empty ranges. */
function layOutCounters({ columns }: History, slotCount: number): Int32Array {
  const { addresses, addressNames, writeValues } = columns;
  const offsets = new Int32Array(addressNames.length + 1);
  let total = 0;
  for (let id = 0; id < addresses.length; id++) {
    const value = writeValues[id];
    const more = value + 1 - offsets[addresses[id] + 1];
    if (value < 0 || total + more > slotCount) return offsets.fill(0);
    if (more <= 0 || addresses[id] === NONE) continue;
    offsets[addresses[id] + 1] += more;
    total += more;
  }
  for (let address = 0; address < addressNames.length; address++)
    offsets[address + 1] += offsets[address];
  return offsets;
}
