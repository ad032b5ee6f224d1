/** A seeded source of random numbers (sfc32) that gives the same sequence on every platform. */
export class Random {
  private first: number;
  private second: number;
  private third: number;
  private counter = 1;

  /** The streams of one seed are independent of each other. */
  constructor(seed: number, stream = 0) {
    this.first = stream | 0;
    this.second = seed | 0;
    this.third = Math.floor(seed / 2 ** 32) | 0;
    // Neighbouring seeds start out alike.
    for (let round = 0; round < 16; round++) this.fraction();
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    const sum = (this.first + this.second + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.first = this.second ^ (this.second >>> 9);
    this.second = (this.third + (this.third << 3)) | 0;
    this.third = (((this.third << 21) | (this.third >>> 11)) + sum) | 0;
    return (sum >>> 0) / 2 ** 32;
  }

  /** A whole number from 0 to `limit - 1`. */
  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  /** A whole number from `least` to `most`, both included. */
  between(least: number, most: number): number {
    return least + this.below(most - least + 1);
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }
}
