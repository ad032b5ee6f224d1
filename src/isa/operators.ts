import type { Operator } from "./instruction.js";

/** The unsigned result, at a width in bytes. An atomic's `left` is what memory held. */
export function applied(
  operator: Exclude<Operator, "cas">,
  left: bigint,
  right: bigint,
  width: number,
): bigint {
  const bits = 8 * width;
  const cut = operator === "min" || operator === "max" ? BigInt.asIntN : BigInt.asUintN;
  return BigInt.asUintN(bits, OPERATORS[operator](cut(bits, left), cut(bits, right)));
}

const lesser = (left: bigint, right: bigint): bigint => (left < right ? left : right);
const greater = (left: bigint, right: bigint): bigint => (left > right ? left : right);

const OPERATORS: Record<Exclude<Operator, "cas">, (left: bigint, right: bigint) => bigint> = {
  add: (left, right) => left + right,
  sub: (left, right) => left - right,
  and: (left, right) => left & right,
  clear: (left, right) => left & ~right,
  or: (left, right) => left | right,
  xor: (left, right) => left ^ right,
  min: lesser,
  max: greater,
  minu: lesser,
  maxu: greater,
  swap: (_, right) => right,
};
