import { grown } from "../base/arrays.js";

const bits = new DataView(new ArrayBuffer(8));

/** Numbers the values that a double cannot hold, in the order in which they first come. */
export class LargeValues {
  readonly values: bigint[] = [];
  /**
   * A hash table of the 64-bit values, several times as fast as a Map of bigints. A slot holds an
   * index plus one, and `halves` holds the high and the low half for each index.
   */
  private slots = new Int32Array(16);
  private halves = new Int32Array(16);
  private readonly others = new Map<bigint, number>();

  indexOf(value: bigint): number {
    if (BigInt.asUintN(64, value) === value) {
      bits.setBigUint64(0, value);
      return this.indexOfHalves(bits.getInt32(0), bits.getInt32(4));
    }
    let index = this.others.get(value);
    if (index === undefined) this.others.set(value, (index = this.values.push(value) - 1));
    return index;
  }

  /** Of `high * 2^32 + low`, with each half as a signed 32-bit number. */
  indexOfHalves(high: number, low: number): number {
    const slot = this.slotOf(high, low);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    bits.setInt32(0, high);
    bits.setInt32(4, low);
    const index = this.values.push(bits.getBigUint64(0)) - 1;
    if (2 * index >= this.halves.length) this.halves = grown(this.halves, 4 * index);
    this.halves[2 * index] = high;
    this.halves[2 * index + 1] = low;
    this.slots[slot] = index + 1;
    if (2 * (index - this.others.size) > this.slots.length) this.rehash();
    return index;
  }

  /** Where the value is, or else the empty slot where it belongs. */
  private slotOf(high: number, low: number): number {
    const { slots, halves } = this;
    const mask = slots.length - 1;
    // Values that count up stay near each other, and so in the processor's cache.
    const mixed = Math.imul(Math.imul(high, 0x85ebca6b) ^ (low >>> 3), 0x9e3779b1);
    let slot = ((mixed >>> Math.clz32(mask)) + (low & 7)) & mask;
    for (let entry; (entry = slots[slot]) !== 0; slot = (slot + 1) & mask) {
      if (halves[2 * entry - 1] === low && halves[2 * entry - 2] === high) break;
    }
    return slot;
  }

  private rehash(): void {
    const { slots, halves } = this;
    this.slots = new Int32Array(4 * slots.length);
    for (let slot = 0; slot < slots.length; slot++) {
      const entry = slots[slot];
      if (entry !== 0)
        this.slots[this.slotOf(halves[2 * entry - 2], halves[2 * entry - 1])] = entry;
    }
  }
}

/** Gives the code of a large value, as `Columns` has it. One that is new is added to `values`. */
export function largeCoder(values: bigint[]): (value: bigint) => number {
  const codes = new Map(values.map((value, index) => [value, -1 - index]));
  return (value) => {
    if (!codes.has(value)) codes.set(value, -values.push(value));
    return codes.get(value) as number;
  };
}
