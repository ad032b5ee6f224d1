// Operations on unsigned values of some number of bits. The caller cuts each result to that size.

export type Operator = (first: bigint, second: bigint, bits: number) => bigint;

const signed = BigInt.asIntN;
const shiftOf = (amount: bigint, bits: number): bigint => amount % BigInt(bits);

export const add: Operator = (first, second) => first + second;
export const subtract: Operator = (first, second) => first - second;
export const multiply: Operator = (first, second) => first * second;
export const and: Operator = (first, second) => first & second;
export const andNot: Operator = (first, second) => first & ~second;
export const or: Operator = (first, second) => first | second;
export const xor: Operator = (first, second) => first ^ second;

export const shiftLeft: Operator = (value, amount, bits) => value << shiftOf(amount, bits);
export const shiftRight: Operator = (value, amount, bits) => value >> shiftOf(amount, bits);
export const shiftRightSigned: Operator = (value, amount, bits) =>
  signed(bits, value) >> shiftOf(amount, bits);
export const rotateRight: Operator = (value, amount, bits) =>
  ((value << BigInt(bits)) | value) >> shiftOf(amount, bits);

export function isLessSigned(first: bigint, second: bigint, bits: number): boolean {
  return signed(bits, first) < signed(bits, second);
}

export const min: Operator = (first, second) => (first < second ? first : second);
export const max: Operator = (first, second) => (first < second ? second : first);
export const minSigned: Operator = (first, second, bits) =>
  isLessSigned(first, second, bits) ? first : second;
export const maxSigned: Operator = (first, second, bits) =>
  isLessSigned(first, second, bits) ? second : first;

// The condition flags, in the order of Arm's NZCV.
export const NEGATIVE = 8;
export const IS_ZERO = 4;
export const CARRY = 2;
export const OVERFLOW = 1;

/** The flags that an operation leaves. After a subtraction, CARRY means that nothing was borrowed. */
export function flagsOf(operator: Operator, first: bigint, second: bigint, bits: number): number {
  const exact = operator(first, second, bits);
  const result = signed(bits, exact);
  const flags = result < 0n ? NEGATIVE : result === 0n ? IS_ZERO : 0;
  if (operator !== add && operator !== subtract) return flags;
  const carries = operator === add ? exact >> BigInt(bits) !== 0n : exact >= 0n;
  const overflows = operator(signed(bits, first), signed(bits, second), bits) !== result;
  return flags | (carries ? CARRY : 0) | (overflows ? OVERFLOW : 0);
}

/** Whether the flags of a subtraction say that its first operand is less, as a signed number. */
export function saysLess(flags: number): boolean {
  return !(flags & NEGATIVE) !== !(flags & OVERFLOW);
}
