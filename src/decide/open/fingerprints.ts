import { Random } from "../../base/random.js";
import { OPEN_LIMITS } from "./tuning.js";

const WORDS = 4;

/**
 * A set of items that changes one at a time, and a memory of the sets that it has been. A set is
 * known by the sum of 128 random bits for each item. Two of the most sets that fit have the same
 * sum with a chance below 2^-70.
 */
export class Fingerprints {
  private readonly ofItem: Int32Array;
  private readonly present = new Int32Array(WORDS);
  /** The first word of a print is stored odd, so 0 marks an empty slot. */
  private slots = new Int32Array(WORDS * 64);
  private count = 0;

  constructor(itemCount: number) {
    const random = new Random(0);
    this.ofItem = new Int32Array(WORDS * itemCount).map(() => random.below(2 ** 32));
  }

  /** How many more sets it can remember. */
  get room(): number {
    return OPEN_LIMITS.rememberedStates - this.count;
  }

  /** Adds an item (1) or removes it (-1). */
  change(item: number, sign: number): void {
    const { present, ofItem } = this;
    for (let word = 0; word < WORDS; word++) present[word] += sign * ofItem[WORDS * item + word];
  }

  isRemembered(): boolean {
    return this.slots[this.slotOf(this.present, 0)] !== 0;
  }

  remember(): void {
    if (3 * ++this.count > (2 * this.slots.length) / WORDS) this.grow();
    this.store(this.present, 0);
  }

  private store(prints: Int32Array, at: number): void {
    const slot = this.slotOf(prints, at);
    for (let word = 0; word < WORDS; word++) this.slots[slot + word] = prints[at + word];
    this.slots[slot] |= 1;
  }

  private slotOf(prints: Int32Array, at: number): number {
    const { slots } = this;
    const mask = slots.length - WORDS;
    for (let slot = prints[at + 1] & mask; ; slot = (slot + WORDS) & mask) {
      if (slots[slot] === 0) return slot;
      let differences = slots[slot] ^ (prints[at] | 1);
      for (let word = 1; word < WORDS; word++)
        differences |= slots[slot + word] ^ prints[at + word];
      if (differences === 0) return slot;
    }
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += WORDS) if (old[at] !== 0) this.store(old, at);
  }
}
