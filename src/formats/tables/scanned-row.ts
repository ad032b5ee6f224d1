import type { HistoryBuilder } from "../../history/builder.js";
import { NONE } from "../../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../../history/kinds.js";
import { hex } from "../../history/values.js";
import {
  codeOf,
  cursor,
  MISS,
  scanCount,
  scanHex,
  ScannedAddress,
  scanNumber,
  scanValue,
  Words,
} from "../cursor.js";
import type { Column, Role } from "./header.js";

// What the fast paths do with a cell. Each is a bit of `ScannedRow.present`.
export const THREAD = 1 << 0;
export const KIND = 1 << 1;
export const ADDR = 1 << 2;
export const VALUE = 1 << 3;
export const OLD = 1 << 4;
const LOADED = 1 << 5;
const STORED = 1 << 6;
export const REQUEST = 1 << 7;
export const RESPONSE = 1 << 8;
export const WIDTH = 1 << 9;
const ENABLES = 1 << 10;
const LOAD_ENABLES = 1 << 11;
const STORE_ENABLES = 1 << 12;
/** A cell that only the general parser takes, unless it is empty. */
export const RARE = 1 << 13;
/** A cell of a column that is passed over. */
export const EXTRA = 1 << 14;

const LOWER_X = 120;
const POWERS_OF_256 = Array.from({ length: 8 }, (_, power) => 256 ** power);

const SLOTS: Partial<Record<Role, number>> = {
  thread: THREAD,
  op: KIND,
  writes: KIND,
  addr: ADDR,
  value: VALUE,
  old: OLD,
  loaded: LOADED,
  stored: STORED,
  request: REQUEST,
  response: RESPONSE,
  width: WIDTH,
  bytes: WIDTH,
  enables: ENABLES,
  loadEnables: LOAD_ENABLES,
  storeEnables: STORE_ENABLES,
};

export function slotOf(column: Column | undefined): number {
  if (!column) return EXTRA;
  return column.unit === "" ? (SLOTS[column.role] ?? RARE) : RARE;
}

/** The common cells of a row or of a JSON object, straight from its bytes. */
export class ScannedRow {
  present = 0;
  kind = 0;
  thread = 0;
  /** The general parser adds each word that it meets for a plain access or a full fence. */
  readonly kinds = new Words<number>();
  /** Once there is one, threads have labels in place of numbers. */
  labels: Words<number> | undefined;
  /** Whether the table has had a column of byte enables, so that each access has a width. */
  hasEnables = false;
  private readonly address = new ScannedAddress();
  /** Value codes and times, by the position of their slot's bit. */
  private readonly numbers = new Float64Array(16);

  /** False for a cell that needs the general parser. */
  scan(slot: number, bytes: Uint8Array, builder: HistoryBuilder, inHex: boolean): boolean {
    this.present |= slot;
    const { at } = cursor;
    if (slot === ADDR && this.hasEnables) {
      this.numbers[31 - Math.clz32(ADDR)] = inHex ? scanHex(bytes) : scanNumber(bytes);
      cursor.at = at;
    }
    if (slot === ADDR) return this.address.scan(bytes, inHex);
    if (slot === KIND) return (this.kind = this.kinds.scan(bytes) ?? MISS) !== MISS;
    if (slot === THREAD) {
      return (
        (this.thread = this.labels ? (this.labels.scan(bytes) ?? MISS) : scanNumber(bytes)) >= 0
      );
    }
    if (slot >= RARE) return false;
    const number = slot >= REQUEST ? scanCount(bytes) : scanValue(bytes, builder, inHex);
    if (number === MISS) return false;
    // Longer byte enables may be binary, and the radix applies to them.
    if (slot >= ENABLES && bytes[at + 1] !== LOWER_X && cursor.at > at + (inHex ? 1 : 3))
      return false;
    this.numbers[31 - Math.clz32(slot)] = codeOf(number, builder);
    return true;
  }

  /** Adds the operation to the thread with this index. False if it needs the general parser. */
  commit(builder: HistoryBuilder, bytes: Uint8Array, thread: number, line: number): boolean {
    const { present, kind } = this;
    const loadedSlot = kind === READ ? present & LOADED || VALUE : present & OLD || LOADED;
    const storedSlot = present & STORED || VALUE;
    const loadedNeeds = kind & READ ? loadedSlot : 0;
    const needed = KIND | (kind & RMW ? ADDR : 0) | loadedNeeds | (kind & WRITE ? storedSlot : 0);
    if ((present & needed) !== needed) return false;
    let width = kind !== FENCE && present & WIDTH ? this.number(WIDTH) : NONE;
    if (width !== NONE && width !== 1 && width !== 2 && width !== 4 && width !== 8) return false;
    let loaded = kind & READ ? this.number(loadedSlot) : 0;
    let stored = kind & WRITE ? this.number(storedSlot) : 0;
    let firstByte = 0;
    if (kind !== FENCE && this.hasEnables) {
      const enables = this.commonEnables(width === NONE && loaded >= 0 && loaded < 2 ** 32);
      if (enables === MISS || (enables < 0xff && (loaded < 0 || stored < 0))) return false;
      firstByte = 31 - Math.clz32(enables & -enables);
      width = 32 - Math.clz32(enables) - firstByte;
      if (width & (width - 1) || firstByte % width !== 0) return false;
      loaded = inBytes(loaded, firstByte, width);
      stored = inBytes(stored, firstByte, width);
    }
    let address = NONE;
    if (firstByte > 0) address = indexOfByte(builder, this.number(ADDR) + firstByte);
    else if (kind !== FENCE) address = this.address.indexIn(builder, bytes);
    const id = builder.add(kind, thread, address, loaded, stored, line);
    if (present & (REQUEST | RESPONSE)) {
      const request = present & REQUEST ? this.number(REQUEST) : NONE;
      builder.setTimes(id, request, present & RESPONSE ? this.number(RESPONSE) : NONE);
    }
    if (width !== NONE) builder.setWidth(id, width);
    return true;
  }

  /** The byte enables, if they are one run of bytes in an aligned word of 4 or 8. Otherwise MISS. */
  private commonEnables(fitsFourBytes: boolean): number {
    const { present, kind } = this;
    const slot = present & (kind === READ ? LOAD_ENABLES : STORE_ENABLES) || present & ENABLES;
    const enables = (slot && this.number(slot)) || (kind === READ && fitsFourBytes ? 0xf : 0);
    const isOneRun =
      enables > 0 && enables <= 0xff && !((enables + (enables & -enables)) & enables);
    const word = this.number(ADDR);
    return isOneRun && word >= 0 && word % (enables > 0xf ? 8 : 4) === 0 ? enables : MISS;
  }

  private number(slot: number): number {
    return this.numbers[31 - Math.clz32(slot)];
  }
}

function inBytes(code: number, firstByte: number, width: number): number {
  return width === 8 ? code : Math.floor(code / POWERS_OF_256[firstByte]) % POWERS_OF_256[width];
}

function indexOfByte(builder: HistoryBuilder, address: number): number {
  const known = builder.addressCount;
  const index = builder.addressIndex(address);
  if (index === known) builder.spell(index, hex(address));
  return index;
}
