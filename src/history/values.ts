// Arithmetic on values and addresses. Each is a number wherever that is exact.
import type { Address, Value } from "./operations.js";

const SAFE_HIGH_HALF = 2 ** 21;
const halves = new DataView(new ArrayBuffer(8));

export function fromHalves(high: number, low: number): Value {
  if (high >>> 0 < SAFE_HIGH_HALF) return high * 2 ** 32 + (low >>> 0);
  halves.setInt32(0, high);
  halves.setInt32(4, low);
  return halves.getBigUint64(0);
}

/** The lowest `width` bytes of two halves, for a width of 1, 2, 4 or 8. */
export function lowBytes(high: number, low: number, width: number): Value {
  if (width >= 8) return fromHalves(high, low);
  return width === 4 ? low >>> 0 : low & ((1 << (8 * width)) - 1);
}

export function fromBigInt(value: bigint): Value {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export function cutTo(value: Value, width: number): Value {
  if (typeof value === "number") return width >= 8 ? value : value % 2 ** (8 * width);
  return fromBigInt(BigInt.asUintN(8 * width, value));
}

/** The `width` bytes of a value from its byte `offset` on. */
export function bytesAt(value: Value, offset: number, width: number): Value {
  return fromBigInt(BigInt.asUintN(8 * width, BigInt(value) >> BigInt(8 * offset)));
}

/** A value of `lowWidth` bytes with another above it. */
export function beneath(high: Value, low: Value, lowWidth: number): Value {
  return fromBigInt((BigInt(high) << BigInt(8 * lowWidth)) | BigInt(low));
}

export function plus(address: Value, bytes: number): Value {
  if (typeof address === "number" && address + bytes <= Number.MAX_SAFE_INTEGER)
    return address + bytes;
  return fromBigInt(BigInt(address) + BigInt(bytes));
}

/** How far an address lies past a multiple of `size`. */
export function offsetIn(address: Value, size: number): number {
  return typeof address === "number" ? address % size : Number(address % BigInt(size));
}

/** A name is aligned to any power of two. */
export function isAligned(address: Address, width: number): boolean {
  if ((width & (width - 1)) !== 0) return false;
  return typeof address === "string" || offsetIn(address, width) === 0;
}

export function hex(value: Value): string {
  return `0x${value.toString(16)}`;
}
