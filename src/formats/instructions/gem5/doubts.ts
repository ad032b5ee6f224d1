import type { Value } from "../../../history/operations.js";
import type { Place } from "../recorder.js";
import { offsetIn, plus } from "../values.js";

const WORD_BYTES = 8;

/** A set of bytes of memory. */
export class ByteSet {
  /** A bit for each byte of a word. */
  private readonly words = new Map<Value, number>();

  get isEmpty(): boolean {
    return this.words.size === 0;
  }

  add({ address, width }: Place): void {
    this.forWords(address, width, (word, bytes) =>
      this.words.set(word, (this.words.get(word) ?? 0) | bytes),
    );
  }

  delete({ address, width }: Place): void {
    this.forWords(address, width, (word, bytes) => {
      const left = (this.words.get(word) ?? 0) & ~bytes;
      if (left === 0) this.words.delete(word);
      else this.words.set(word, left);
    });
  }

  clear(): void {
    if (!this.isEmpty) this.words.clear();
  }

  /** A bit for each byte of an access of up to 8 bytes that is in the set. */
  within({ address, width }: Place): number {
    if (this.isEmpty) return 0;
    const offset = offsetIn(address, WORD_BYTES);
    let bytes = this.words.get(plus(address, -offset)) ?? 0;
    if (offset + width > WORD_BYTES)
      bytes |= (this.words.get(plus(address, WORD_BYTES - offset)) ?? 0) << WORD_BYTES;
    return (bytes >> offset) & ((1 << width) - 1);
  }

  private forWords(
    address: Value,
    width: number,
    visit: (word: Value, bytes: number) => void,
  ): void {
    for (let offset = -offsetIn(address, WORD_BYTES); offset < width; offset += WORD_BYTES) {
      const below = (count: number): number => (1 << Math.max(0, Math.min(count, WORD_BYTES))) - 1;
      visit(plus(address, offset), below(width - offset) & ~below(-offset));
    }
  }
}

/**
 * How many low bytes of a load can be checked: 0, 1, 2, 4 or 8.
 *
 * `guessed` are the bytes to which its thread may have stored, and that have an unknown store. A
 * load of those would have to return that store's data, though the store may never have happened.
 * `zeroed` are those that any thread may have cleared, and that have no store for it. A zero in
 * one of them may have come from there.
 */
export function certainWidth(load: Place, value: Value, guessed: ByteSet, zeroed: ByteSet): number {
  let doubtful = guessed.within(load);
  const maybeZeroed = zeroed.within(load);
  for (let byte = 0; maybeZeroed >> byte !== 0; byte++) {
    if (maybeZeroed & (1 << byte) && ((BigInt(value) >> BigInt(8 * byte)) & 0xffn) === 0n)
      doubtful |= 1 << byte;
  }
  let { width } = load;
  while (doubtful & ((1 << width) - 1)) width >>= 1;
  return width;
}
