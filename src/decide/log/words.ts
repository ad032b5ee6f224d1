// Accesses as masked 64-bit words, so that one of any width is compared in a few instructions.
import { NONE, type History, type MemoryValue } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import { LOADED_UNKNOWN, STORED_UNKNOWN } from "../../history/marks.js";
import type { Cells } from "../lowering/cells.js";

/** A set of the bytes of a word has a bit for each. */
export const ALL_BYTES = 0xff;
const WORD = 8;

/** Two cells for each word: its low half, and its high half. */
export type Words = Int32Array;

/** The set of bytes in which two words differ. */
export function differing(left: Words, leftAt: number, right: Words, rightAt: number): number {
  const low = left[2 * leftAt] ^ right[2 * rightAt];
  const high = left[2 * leftAt + 1] ^ right[2 * rightAt + 1];
  return high === 0 ? nonZeroBytes(low) : nonZeroBytes(low) | (nonZeroBytes(high) << 4);
}

function nonZeroBytes(half: number): number {
  const topBits = (((half & 0x7f7f7f7f) + 0x7f7f7f7f) | half) & 0x80808080;
  return Math.imul(topBits >>> 7, 0x01020408) >>> 24;
}

export function copyBytes(
  bytes: number,
  from: Words,
  fromAt: number,
  to: Words,
  toAt: number,
): void {
  to[2 * toAt] ^= (to[2 * toAt] ^ from[2 * fromAt]) & bitsOf(bytes & 15);
  to[2 * toAt + 1] ^= (to[2 * toAt + 1] ^ from[2 * fromAt + 1]) & bitsOf(bytes >> 4);
}

/** A small integer that is the same for two words if they agree in some bytes, and seldom otherwise. */
export function fingerprint(words: Words, at: number, bytes: number): number {
  const low = words[2 * at] & bitsOf(bytes & 15);
  const high = words[2 * at + 1] & bitsOf(bytes >> 4);
  return Math.imul(low ^ Math.imul(high ^ (high >>> 15), 0x85ebca6b), 0x9e3779b1) >> 1;
}

function bitsOf(fourBytes: number): number {
  return Math.imul(Math.imul(fourBytes, 0x00204081) & 0x01010101, 0xff);
}

/** The content of each word. A byte that is not known takes the value of its first load. */
export interface WordMemory {
  values: Words;
  knownBytes: Uint8Array;
}

/**
 * The operations of a log by their lines in it, and then a line for each final value, as a load.
 * An access has a part for each word that it touches. One without a width has a word to itself.
 */
export class WordAccesses {
  readonly lineCount: number;
  /** By line, and then the number of parts. */
  readonly firstParts: Int32Array;
  readonly wordCount: number;
  /** Undefined if two initial values disagree. */
  readonly initial: WordMemory | undefined;

  // By part.
  readonly lines: Int32Array;
  readonly words: Int32Array;
  readonly bytes: Uint8Array;
  /** The bytes that it loads and the log shows, those that it stores, and the shown ones of those. */
  readonly loadedBytes: Uint8Array;
  readonly storedBytes: Uint8Array;
  readonly shownBytes: Uint8Array;
  readonly loaded: Words;
  readonly stored: Words;

  /** By address: its first byte, counting from the first word. */
  private readonly offsets: Int32Array;
  private readonly scratch = new DataView(new ArrayBuffer(WORD));

  /** `ids` has the operation on each line. */
  constructor(
    private readonly history: History,
    private readonly cells: Cells | undefined,
    private readonly ids: Int32Array,
  ) {
    const { addressNames, final } = history.columns;
    const layout = cells?.inWords(WORD);
    this.offsets = layout?.offsets ?? Int32Array.from(addressNames, (_, at) => WORD * at);
    this.wordCount = layout?.wordCount ?? addressNames.length;
    this.lineCount = ids.length + final.size;
    this.firstParts = this.countParts();
    const partCount = this.firstParts[this.lineCount];
    this.lines = new Int32Array(partCount);
    this.words = new Int32Array(partCount);
    this.bytes = new Uint8Array(partCount);
    this.loadedBytes = new Uint8Array(partCount);
    this.storedBytes = new Uint8Array(partCount);
    this.shownBytes = new Uint8Array(partCount);
    this.loaded = new Int32Array(2 * partCount);
    this.stored = new Int32Array(2 * partCount);
    this.initial = this.initialMemory();
    [...final].forEach(([address, stated], index) => {
      const width = this.widthOfStated(address, stated);
      this.addParts(ids.length + index, address, width, READ, 0, stated.value, 0);
    });
  }

  /** Fills in the parts of the operations on some lines. */
  addLines(first: number, end: number): void {
    const { kinds, addresses, widths, masks, marks, readValues, writeValues } =
      this.history.columns;
    for (let line = first; line < end; line++) {
      const id = this.ids[line];
      if (addresses[id] === NONE) continue;
      const width = widths === undefined ? 0 : widths[id];
      const hidden = marks === undefined ? 0 : marks[id];
      this.addParts(line, addresses[id], width, kinds[id], hidden, readValues[id], writeValues[id]);
      if (masks !== undefined && masks[id] !== 0) this.leaveOutHoles(line, id, width);
    }
  }

  /** Some bytes of a part, in the sets that no access of the history cuts apart. */
  cellsOf(part: number, bytes: number): number[] {
    const { addresses, widths } = this.history.columns;
    const id = this.ids[this.lines[part]];
    if (!widths?.[id]) return bytes === 0 ? [] : [bytes];
    const start = this.offsets[addresses[id]] - WORD * this.words[part];
    const sets: number[] = [];
    for (let byte = 0; byte < WORD; byte++) {
      if (!(bytes & (1 << byte))) continue;
      if (sets.length === 0 || this.cells?.startsAt(addresses[id], byte - start)) sets.push(0);
      sets[sets.length - 1] |= 1 << byte;
    }
    return sets;
  }

  /** The pairs of stores to one word. */
  countStorePairs(): number {
    const stores = new Int32Array(this.wordCount);
    let pairs = 0;
    for (let part = 0; part < this.words.length; part++)
      if (this.storedBytes[part] !== 0) pairs += stores[this.words[part]]++;
    return pairs;
  }

  private countParts(): Int32Array {
    const { ids, offsets } = this;
    const { addresses, widths, final } = this.history.columns;
    const firstParts = new Int32Array(this.lineCount + 1);
    let line = 0;
    for (; line < ids.length; line++) {
      const address = addresses[ids[line]];
      const width = widths === undefined ? 0 : widths[ids[line]];
      firstParts[line + 1] =
        firstParts[line] + (address === NONE ? 0 : wordsTouched(offsets[address], width));
    }
    for (const [address, stated] of final) {
      const count = wordsTouched(offsets[address], this.widthOfStated(address, stated));
      firstParts[line + 1] = firstParts[line++] + count;
    }
    return firstParts;
  }

  private addParts(
    line: number,
    address: number,
    width: number,
    kind: number,
    marks: number,
    loaded: number,
    stored: number,
  ): void {
    const offset = this.offsets[address];
    const end = this.firstParts[line + 1];
    for (let part = this.firstParts[line], word = offset >> 3; part < end; part++, word++) {
      const start = offset - WORD * word;
      const bytes = bytesWithin(start, width);
      this.lines[part] = line;
      this.words[part] = word;
      this.bytes[part] = bytes;
      if (kind & READ && !(marks & LOADED_UNKNOWN)) {
        this.loadedBytes[part] = bytes;
        this.place(loaded, width, start, this.loaded, part);
      }
      if (!(kind & WRITE)) continue;
      this.storedBytes[part] = bytes;
      if (!(marks & STORED_UNKNOWN)) this.shownBytes[part] = bytes;
      this.place(stored, width, start, this.stored, part);
    }
  }

  private leaveOutHoles(line: number, id: number, width: number): void {
    const start = this.offsets[this.history.columns.addresses[id]] & 7;
    for (let byte = start; byte < start + width; byte++) {
      if (this.history.enables(id, byte - start)) continue;
      for (const sets of [this.bytes, this.loadedBytes, this.storedBytes, this.shownBytes])
        sets[this.firstParts[line] + (byte >> 3)] &= ~(1 << (byte & 7));
    }
  }

  /** Makes a word of a value whose lowest byte is `start` bytes into it, or before it. */
  private place(code: number, width: number, start: number, words: Words, at: number): void {
    let low = code | 0;
    let high = Math.floor(code / 2 ** 32) | 0;
    // Without a width, a code is as good as its value.
    if (start < 0 || (code < 0 && width > 0)) {
      const value = BigInt(this.history.value(code));
      this.scratch.setBigUint64(0, start < 0 ? value >> BigInt(-8 * start) : value, true);
      low = this.scratch.getInt32(0, true);
      high = this.scratch.getInt32(4, true);
    }
    const shift = start > 0 ? 8 * start : 0;
    words[2 * at] = shift < 32 ? low << shift : 0;
    if (shift >= 32) words[2 * at + 1] = low << (shift - 32);
    else words[2 * at + 1] = shift === 0 ? high : (high << shift) | (low >>> (32 - shift));
  }

  private initialMemory(): WordMemory | undefined {
    const { initial, startsUnknown } = this.history.columns;
    const values = new Int32Array(2 * this.wordCount);
    const knownBytes = new Uint8Array(this.wordCount);
    const given = new Int32Array(2);
    for (const [address, stated] of initial) {
      const [offset, width] = [this.offsets[address], this.widthOfStated(address, stated)];
      const end = (offset >> 3) + wordsTouched(offset, width);
      for (let word = offset >> 3; word < end; word++) {
        const bytes = bytesWithin(offset - WORD * word, width);
        this.place(stated.value, width, offset - WORD * word, given, 0);
        if (differing(given, 0, values, word) & bytes & knownBytes[word]) return undefined;
        copyBytes(bytes, given, 0, values, word);
        knownBytes[word] |= bytes;
      }
    }
    return { values, knownBytes: startsUnknown ? knownBytes : knownBytes.fill(ALL_BYTES) };
  }

  private widthOfStated(address: number, stated: MemoryValue): number {
    return this.cells?.widthOfStated(address, stated) ?? 0;
  }
}

function wordsTouched(offset: number, width: number): number {
  return width === 0 ? 1 : ((offset & 7) + width + 7) >> 3;
}

function bytesWithin(start: number, width: number): number {
  if (width === 0) return ALL_BYTES;
  return ((1 << Math.min(WORD, start + width)) - 1) & (ALL_BYTES << Math.max(0, start));
}
