import * as arithmetic from "./arithmetic.js";
import type { Value } from "../history/operations.js";
import { cutTo, fromBigInt } from "../history/values.js";
import type { Operator } from "./instruction.js";

export const OPERATORS: Record<Exclude<Operator, "cas">, arithmetic.Operator> = {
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

/** What an atomic stores, where what it loaded and its operand tell that. */
export function combined(
  operator: Operator | undefined,
  old: Value | undefined,
  operand: Value | undefined,
  width: number,
): Value | undefined {
  if (operand === undefined || operator === undefined || operator === "cas") return undefined;
  if (operator === "swap") return cutTo(operand, width);
  if (old === undefined) return undefined;
  return fromBigInt(applied(operator, BigInt(old), BigInt(operand), width));
}

/** One operand of an operator, where its result and its other operand tell that. */
export function undone(
  operator: Operator | undefined,
  result: Value | undefined,
  other: Value | undefined,
  width: number,
): Value | undefined {
  if (result === undefined || other === undefined) return undefined;
  if (operator === "or" && other === 0) return result;
  if (operator !== "add" && operator !== "xor") return undefined;
  return fromBigInt(
    applied(operator === "add" ? "sub" : "xor", BigInt(result), BigInt(other), width),
  );
}
