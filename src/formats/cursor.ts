// What the readers' fast paths share: numbers and words straight from bytes, with no allocation.
// Each scan starts at `cursor.at`, and moves it past what it found, or not at all on a miss.
import type { HistoryBuilder } from "../history/builder.js";
import { grown } from "../base/arrays.js";
import { bytesOf, textOf } from "./bytes.js";

const ZERO = 48;
const NINE = 57;
const LOWER_X = 120;
const LARGEST_EXACT = 9007199254740991;
const TWO_TO_32 = 4294967296;
const MOST_DIGITS = 20;
const MOST_HEX_DIGITS = 16;

/** The result for text that is not what was looked for. */
export const MISS = -1;
/** The result for a 64-bit number that a double cannot hold. Its halves are in the cursor. */
const WIDE = -2;

export const cursor = { at: 0 };
const halves = new Int32Array(2);

const HEX_DIGITS = new Int8Array(256).fill(-1);
for (let digit = 0; digit < 10; digit++) HEX_DIGITS[ZERO + digit] = digit;
for (let digit = 10; digit < 16; digit++) HEX_DIGITS[55 + digit] = HEX_DIGITS[87 + digit] = digit;

/** Decimal or `0x` digits: a number, WIDE or MISS. The bytes must not end within them. */
export function scanNumber(bytes: Uint8Array): number {
  const start = cursor.at;
  let position = start;
  let byte = bytes[position];
  if (!(byte >= ZERO && byte <= NINE)) return -1;
  let value = byte - ZERO;
  while ((byte = bytes[++position]) >= ZERO && byte <= NINE) value = value * 10 + (byte - ZERO);
  if (byte === LOWER_X && value === 0 && position === start + 1) return hexDigits(bytes, start + 2);
  if (value > LARGEST_EXACT) return wideDecimal(bytes, start, position);
  cursor.at = position;
  return value;
}

/** The same, where digits with no prefix are hexadecimal too. */
export function scanHex(bytes: Uint8Array): number {
  const { at } = cursor;
  return hexDigits(bytes, bytes[at] === ZERO && bytes[at + 1] === LOWER_X ? at + 2 : at);
}

/** A number that is loaded or stored. The builder learns whether it was in hexadecimal. */
export function scanValue(bytes: Uint8Array, builder: HistoryBuilder, inHex: boolean): number {
  const { at } = cursor;
  const value = inHex ? scanHex(bytes) : scanNumber(bytes);
  if (value !== MISS && (inHex || bytes[at + 1] === LOWER_X)) builder.valuesInHex = true;
  return value;
}

/** A number that a double holds, or MISS. */
export function scanCount(bytes: Uint8Array): number {
  const start = cursor.at;
  const count = scanNumber(bytes);
  if (count >= 0) return count;
  cursor.at = start;
  return -1;
}

/** The code of what the last scan gave, which must be no MISS. */
export function codeOf(scanned: number, builder: HistoryBuilder): number {
  return scanned >= 0 ? scanned : builder.wideValueCode(halves[0], halves[1]);
}

/** The last scan's WIDE number. */
export function wideNumber(): bigint {
  return (BigInt(halves[0] >>> 0) << 32n) | BigInt(halves[1] >>> 0);
}

/** An address that has been scanned, and waits until the rest of its line has proved good. */
export class ScannedAddress {
  private number = 0;
  private high = 0;
  private low = 0;
  private start = 0;
  private end = 0;
  private isBareHex = false;

  scan(bytes: Uint8Array, inHex: boolean): boolean {
    this.start = cursor.at;
    const number = (this.number = inHex ? scanHex(bytes) : scanNumber(bytes));
    this.end = cursor.at;
    this.isBareHex = inHex;
    if (number >= 0) return true;
    this.high = halves[0];
    this.low = halves[1];
    return number === WIDE;
  }

  equals({ number, high, low }: ScannedAddress): boolean {
    return number === this.number && (number >= 0 || (high === this.high && low === this.low));
  }

  indexIn(builder: HistoryBuilder, bytes: Uint8Array): number {
    const { number, start, end } = this;
    const known = builder.addressCount;
    const index =
      number >= 0 ? builder.addressIndex(number) : builder.wideAddressIndex(this.high, this.low);
    if (index === known && (this.isBareHex || (bytes[start] === ZERO && end > start + 1))) {
      if (builder.takesSpellings) builder.spell(index, textOf(bytes, start, end));
    }
    return index;
  }
}

function hexDigits(bytes: Uint8Array, start: number): number {
  let position = start;
  let high = 0;
  let low = 0;
  for (let digit; (digit = HEX_DIGITS[bytes[position]]) >= 0; position++) {
    high = (high << 4) | (low >>> 28);
    low = (low << 4) | digit;
  }
  if (position === start || position - start > MOST_HEX_DIGITS) return -1;
  cursor.at = position;
  if (high === 0) return low >>> 0;
  if (high >>> 21 === 0) return high * TWO_TO_32 + (low >>> 0);
  halves[0] = high;
  halves[1] = low;
  return WIDE;
}

/** The last six digits are taken apart, so that each step is exact in a double. */
function wideDecimal(bytes: Uint8Array, start: number, end: number): number {
  if (end - start > MOST_DIGITS) return -1;
  let head = 0;
  let tail = 0;
  for (let at = start; at < end - 6; at++) head = head * 10 + (bytes[at] - ZERO);
  for (let at = end - 6; at < end; at++) tail = tail * 10 + (bytes[at] - ZERO);
  const headHigh = Math.floor(head / TWO_TO_32);
  const low = (head - headHigh * TWO_TO_32) * 1e6 + tail;
  const high = headHigh * 1e6 + Math.floor(low / TWO_TO_32);
  if (high >= TWO_TO_32) return -1;
  halves[0] = high;
  halves[1] = low;
  cursor.at = end;
  return WIDE;
}

const BYTE_VALUES = 256;
/** Further words are not learnt, and stay with the general parser. */
const MOST_STATES = 2 ** 13;

/** Words with their meanings, as a trie over bytes. */
export class Words<Meaning> {
  private next = new Uint16Array(8 * BYTE_VALUES);
  private readonly meanings: (Meaning | undefined)[] = [undefined];

  add(word: string, meaning: Meaning): void {
    const bytes = bytesOf(word);
    if (this.meanings.length + bytes.length > MOST_STATES) return;
    let state = 0;
    for (const byte of bytes) {
      const edge = state * BYTE_VALUES + byte;
      if (this.next[edge] === 0) this.next[edge] = this.meanings.push(undefined) - 1;
      state = this.next[edge];
      if (state * BYTE_VALUES === this.next.length)
        this.next = grown(this.next, 2 * this.next.length);
    }
    this.meanings[state] = meaning;
  }

  /** Follows the bytes as far as some word does. The caller checks what comes after. */
  scan(bytes: Uint8Array): Meaning | undefined {
    const { next } = this;
    let position = cursor.at;
    let state = 0;
    for (let to; (to = next[(state << 8) | bytes[position]]) !== 0; position++) state = to;
    const meaning = this.meanings[state];
    if (meaning !== undefined) cursor.at = position;
    return meaning;
  }
}
