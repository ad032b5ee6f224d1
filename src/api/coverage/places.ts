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
  private readonly wordNames: Address[] = [];

  get count(): number {
    return this.places.size;
  }

  get byteCount(): number {
    return WORD * this.wordNames.length;
  }

  /** The place of an address. So many bytes from there on get their numbers. */
  of(address: Address, width: number): number {
    let place = this.places.get(address);
    if (place === undefined) {
      this.places.set(address, (place = this.count));
      const offset = typeof address === "string" ? 0 : Number(BigInt(address) & 7n);
      this.firstBytes.push(this.startOfWord(offsetBy(address, -offset)) + offset);
    }
    for (let byte = this.firstBytes.items[place]; --width > 0;) byte = this.byteAfter(byte);
    return place;
  }

  byteAfter(byte: number): number {
    if ((byte & 7) !== 7) return byte + 1;
    return this.startOfWord(offsetBy(this.wordNames[byte >> 3], WORD));
  }

  private startOfWord(name: Address): number {
    let word = this.words.get(name);
    if (word === undefined) this.words.set(name, (word = this.wordNames.push(name) - 1));
    return WORD * word;
  }
}
