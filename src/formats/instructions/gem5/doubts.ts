import type { Value } from "../../../history/operations.js";
import { bytesAt, offsetIn, plus } from "../../../history/values.js";
import { UNIT_BYTES, WORD_BYTES, type TouchedMemory } from "../memory.js";
import type { Place } from "../recorder.js";

/** A set of bytes of memory. */
export class ByteSet {
  /** A bit for each byte of a word. */
  private readonly words = new Map<Value, number>();

  add({ address, width }: Place): void {
    this.forWords(address, width, (word, bytes) =>
      this.words.set(word, (this.words.get(word) ?? 0) | bytes),
    );
  }

  delete({ address, width }: Place): void {
    if (this.words.size === 0) return;
    this.forWords(address, width, (word, bytes) => {
      const left = (this.words.get(word) ?? 0) & ~bytes;
      if (left === 0) this.words.delete(word);
      else this.words.set(word, left);
    });
  }

  clear(): void {
    if (this.words.size > 0) this.words.clear();
  }

  /** A bit for each byte of an access of up to 8 bytes that is in the set. */
  within({ address, width }: Place): number {
    if (this.words.size === 0) return 0;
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

/** What one thread's loads cannot be held to, because of stores that may not have happened. */
export class Doubts {
  /**
   * The bytes to which the thread may have stored since its last full fence, and that have an
   * unknown store. A load would have to return that store's data, and could not pass it.
   */
  readonly guessed = new ByteSet();

  constructor(
    /** The bytes that any thread may have cleared, and that have no store for it. */
    readonly zeroed: ByteSet,
    private readonly memory: TouchedMemory,
  ) {}

  /** How many low bytes of a load can be checked: 0, 1, 2, 4 or 8. */
  certainWidth(load: Place, value: Value): number {
    const doubtful = this.guessed.within(load) | this.mayBeCleared(load, value);
    let { width } = load;
    while (doubtful & ((1 << width) - 1)) width >>= 1;
    return width;
  }

  /** A bit for each byte of a load that may have got its zero from a store that is left out. */
  private mayBeCleared(load: Place, value: Value): number {
    const candidates = this.zeroed.within(load);
    if (candidates === 0) return 0;
    const unit = this.memory.isInWholeUnits(load) ? UNIT_BYTES : 1;
    let zeros = 0;
    for (let byte = 0; byte < load.width; byte += unit) {
      if (bytesAt(value, byte, unit) === 0) zeros |= ((1 << unit) - 1) << byte;
    }
    return candidates & zeros;
  }
}
