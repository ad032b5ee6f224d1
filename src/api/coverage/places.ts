import { IntList } from "../../base/arrays.js";
import { offsetBy } from "../../decide/lowering/cells.js";
import type { Address } from "../../history/operations.js";

const WORD = 8;

/** Numbers addresses and bytes as they come, the same for every stretch of a trace. */
export class Places {
  /** By place: the number of its first byte. */
  readonly firstBytes = new IntList();
  private readonly places = new Map<Address, number>();
  private readonly words = new Map<Address, number>();
  /** By word: the first byte of the next one, once an access has reached into that. */
  private readonly followingBytes = new IntList();

  get count(): number {
    return this.places.size;
  }

  get byteCount(): number {
    return WORD * this.words.size;
  }

  /** The place of an address. So many bytes from there on get their numbers. */
  of(address: Address, width: number): number {
    const offset = typeof address === "string" ? 0 : Number(BigInt(address) & 7n);
    const first = this.startOfWord(offsetBy(address, -offset));
    for (let start = first, next = WORD - offset; next < width; next += WORD) {
      const following = this.startOfWord(offsetBy(address, next));
      this.followingBytes.items[start / WORD] = following;
      start = following;
    }
    if (!this.places.has(address)) {
      this.places.set(address, this.count);
      this.firstBytes.push(first + offset);
    }
    return this.places.get(address) as number;
  }

  /** It is kept small, since V8 takes longer to compile its callers than a short log takes to run. */
  byteAfter(byte: number): number {
    return (byte & 7) === 7 ? this.followingBytes.items[byte >> 3] : byte + 1;
  }

  private startOfWord(name: Address): number {
    if (!this.words.has(name)) {
      this.words.set(name, this.words.size);
      this.followingBytes.push(0);
    }
    return WORD * (this.words.get(name) as number);
  }
}
