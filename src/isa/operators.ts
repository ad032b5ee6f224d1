import * as arithmetic from "./arithmetic.js";
import type { Operator } from "./instruction.js";

const OPERATORS: Record<Exclude<Operator, "cas">, arithmetic.Operator> = {
  add: arithmetic.add,
  sub: arithmetic.subtract,
  and: arithmetic.and,
  clear: arithmetic.andNot,
  or: arithmetic.or,
  xor: arithmetic.xor,
  min: arithmetic.minSigned,
  max: arithmetic.maxSigned,
  minu: arithmetic.min,
  maxu: arithmetic.max,
  swap: (_, right) => right,
};

/** The unsigned result, at a width in bytes. An atomic's `left` is what memory held. */
export function applied(
  operator: Exclude<Operator, "cas">,
  left: bigint,
  right: bigint,
  width: number,
): bigint {
  const bits = 8 * width;
  const cut = (value: bigint): bigint => BigInt.asUintN(bits, value);
  return cut(OPERATORS[operator](cut(left), cut(right), bits));
}
