import type { NumberArray } from "../base/arrays.js";

type ColumnType<T> = new (buffer: ArrayBuffer, offset: number, length: number) => T;

/** Memory of its own costs a small trace more than reading it, so short columns share a buffer. */
const SHORT_COLUMN = 128;
const SHARED_BYTES = 2 ** 14;
const WIDEST_CELL = 8;

let shared = new ArrayBuffer(0);
let used = 0;

/** A copy of the start of a column, which is of the given type. */
export function copyOf<T extends NumberArray>(column: T, length: number, Type: ColumnType<T>): T {
  if (length > SHORT_COLUMN) return column.slice(0, length) as T;
  if (used + WIDEST_CELL * length >= shared.byteLength) {
    shared = new ArrayBuffer(SHARED_BYTES);
    used = 0;
  }
  const copy = new Type(shared, used, length);
  used += WIDEST_CELL * Math.ceil(copy.byteLength / WIDEST_CELL);
  for (let row = 0; row < length; row++) copy[row] = column[row];
  return copy;
}

/** The start of a column, in the same memory. */
export function viewOf<T extends NumberArray>(column: T, length: number): T {
  return column.subarray(0, length) as T;
}
