import type { History, MemoryValue } from "../../history/history.js";
import { READ, RMW } from "../../history/kinds.js";
import { largeCoder } from "../../history/large-values.js";
import type { Value } from "../../history/operations.js";
import { beneath, bytesAt, cutTo, offsetIn, plus } from "../../history/values.js";

/** The memory that a program's file fills. */
interface Image {
  wordBytes: number;
  valueAt(address: Value, width: number): Value | undefined;
}

/**
 * Gives one trace that is no instruction log the initial memory of a program. The trace may come in
 * parts. What it states itself takes precedence.
 */
export class LoadedMemory {
  private isUsed = false;
  private readonly ownBytes = new Map<Value, Value>();
  /** What has been stated of each address, by the trace or from the program. */
  private readonly statedBytes = new Map<Value, number>();
  private readonly added = new WeakSet<MemoryValue>();

  constructor(private readonly image: Image) {}

  /** Takes the whole trace, or its last part. Returns whether the program had any of its bytes. */
  finish(history: History): boolean {
    const codeOf = largeCoder((history.columns.largeValues = [...history.columns.largeValues]));
    this.fill(history, (value) => (typeof value === "number" ? value : codeOf(value)));
    return this.isUsed;
  }

  /** Adds to the history's own map of initial values. */
  fill(history: History, codeOf: (value: Value) => number): void {
    const { kinds, addresses, addressNames, readValues, widths, initial } = history.columns;
    const widest = new Map<number, number>();
    const wordsLoaded = new Map<number, Set<Value>>();
    for (let id = 0; id < history.length; id++) {
      const [index, width = 0] = [addresses[id], widths?.[id]];
      if (!(kinds[id] & RMW)) continue;
      if (width > (widest.get(index) ?? -1)) widest.set(index, width);
      if (width > 0 || !(kinds[id] & READ)) continue;
      wordsLoaded.set(
        index,
        (wordsLoaded.get(index) ?? new Set()).add(history.value(readValues[id])),
      );
    }
    for (const [index, stated] of initial) {
      const address = addressNames[index];
      if (typeof address === "string" || this.added.has(stated)) continue;
      const bytes = stated.width ?? widest.get(index) ?? 0;
      this.statedBytes.set(address, bytes);
      for (let byte = 0; byte < bytes; byte++)
        this.ownBytes.set(plus(address, byte), bytesAt(history.value(stated.value), byte, 1));
    }
    const all = new Set(wordsLoaded.size > 0 ? addressNames : []);
    for (const [index, width] of widest) {
      const address = addressNames[index];
      if (typeof address === "string" || (this.statedBytes.get(address) ?? -1) >= width) continue;
      const value =
        width > 0
          ? this.valueAt(address, width)
          : this.wordAt(address, all, wordsLoaded.get(index));
      if (value === undefined) continue;
      const stated = { value: codeOf(value), line: 0, ...(width > 0 && { width }) };
      initial.set(index, stated);
      this.added.add(stated);
      this.statedBytes.set(address, width);
      this.isUsed = true;
    }
  }

  /** Undefined if the program has none of the bytes. Where it has only some, the others are 0. */
  private valueAt(address: Value, width: number): Value | undefined {
    const { image, ownBytes } = this;
    const whole = width <= 8 && ownBytes.size === 0 ? image.valueAt(address, width) : undefined;
    if (whole !== undefined) return whole;
    const places = Array.from({ length: width }, (_, byte) => plus(address, byte));
    if (places.every((place) => image.valueAt(place, 1) === undefined)) return undefined;
    const bytes = places.map((place) => ownBytes.get(place) ?? image.valueAt(place, 1) ?? 0);
    return bytes.reduceRight((high, byte) => beneath(high, byte, 1));
  }

  /**
   * An address with no width holds a word of the program, as far as that is aligned and reaches no
   * other address. Of 8 bytes it holds only 4 if some load returns those and none returns all.
   */
  private wordAt(address: Value, all: Set<unknown>, loaded?: Set<Value>): Value | undefined {
    let width = 1;
    const reachesOther = (): boolean =>
      Array.from({ length: width }, (_, byte) => plus(address, width + byte)).some((other) =>
        all.has(other),
      );
    while (width < this.image.wordBytes && offsetIn(address, 2 * width) === 0 && !reachesOther())
      width *= 2;
    const word = this.valueAt(address, width);
    return word !== undefined && !loaded?.has(word) && loaded?.has(cutTo(word, 4))
      ? cutTo(word, 4)
      : word;
  }
}
