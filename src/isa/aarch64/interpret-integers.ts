// AArch64's bit fields, reversals, counts and multiply-adds.
import { tableOf, type Instruction, type Operands } from "../assembly.js";
import { derived, ZERO } from "../core.js";
import { read, takeImmediate, takeRegister } from "./operands.js";

const { asIntN, asUintN } = BigInt;

/** Reverses the units within each group of a value. All three sizes are in bits. */
function reversed(value: bigint, bits: number, unit: number, group = bits): bigint {
  let result = 0n;
  for (let from = 0; from < bits; from += unit) {
    const to = from + group - unit - 2 * (from % group);
    result |= asUintN(unit, value >> BigInt(from)) << BigInt(to);
  }
  return result;
}

const leadingZeros = (value: bigint, bits: number): bigint =>
  BigInt(value === 0n ? bits : bits - value.toString(2).length);

const UNARY = tableOf<(value: bigint, bits: number) => bigint>({
  rbit: (value, bits) => reversed(value, bits, 1),
  rev: (value, bits) => reversed(value, bits, 8),
  rev16: (value, bits) => reversed(value, bits, 8, 16),
  rev32: (value, bits) => reversed(value, bits, 8, 32),
  rev64: (value, bits) => reversed(value, bits, 8),
  clz: leadingZeros,
  cls: (value, bits) => leadingZeros(asUintN(bits - 1, value ^ (value >> 1n)), bits - 1),
});

export function integerInstruction(mnemonic: string, operands: Operands): Instruction | undefined {
  if (mnemonic === "extr") return extract(operands);
  const change = UNARY.get(mnemonic);
  if (!change) return multiply(mnemonic, operands) ?? moveField(mnemonic, operands);
  const { number, bits } = takeRegister(operands);
  const source = takeRegister(operands);
  return (core) => {
    const datum = read(core, source);
    core.set(number, derived(bits, change(datum.value, bits), datum));
  };
}

function takeBetween(operands: Operands, least: number, most: number): number {
  const number = Number(takeImmediate(operands));
  if (number >= least && number <= most) return number;
  throw operands.error(`${number} is not from ${least} to ${most}`);
}

/** MADD, MSUB and MNEG, and their long forms such as SMADDL and UMULL. */
function multiply(mnemonic: string, operands: Operands): Instruction | undefined {
  const match = /^(?:m(add|sub|neg)|([su])m(add|sub|neg|ul)l)$/.exec(mnemonic);
  if (!match) return undefined;
  const [, plainForm, sign, form = plainForm] = match;
  const { number, bits } = takeRegister(operands);
  const factors = [takeRegister(operands), takeRegister(operands)];
  const addend = form === "add" || form === "sub" ? takeRegister(operands) : undefined;
  const widen = (value: bigint): bigint => (sign === "s" ? asIntN(32, value) : value);
  return (core) => {
    const [first, second] = factors.map((factor) => read(core, factor));
    const product = derived(bits, widen(first.value) * widen(second.value), first, second);
    const base = addend ? read(core, addend) : ZERO;
    const term = form === "sub" || form === "neg" ? -product.value : product.value;
    core.set(number, derived(bits, base.value + term, base, product));
  };
}

/** `width` bits go from one place in the source to another in the result. */
interface Field {
  from: number;
  to: number;
  width: number;
}

function takeField(form: string, operands: Operands, bits: number): Field {
  const first = takeBetween(operands, 0, bits - 1);
  if (form !== "m") {
    const width = takeBetween(operands, 1, bits - first);
    return form.startsWith("x") ? { from: first, to: 0, width } : { from: 0, to: first, width };
  }
  // The general form names a rotation to the right, and the source's top bit.
  const top = takeBetween(operands, 0, bits - 1);
  return top >= first
    ? { from: first, to: 0, width: top - first + 1 }
    : { from: 0, to: bits - first, width: top + 1 };
}

/** UBFM and SBFM replace the result, and BFM keeps the rest of it. The others are their aliases. */
function moveField(mnemonic: string, operands: Operands): Instruction | undefined {
  if (!/^(?:[su]bf(?:m|x|iz)|bf(?:m|xil|i|c))$/.test(mnemonic)) return undefined;
  const [sign, form] = mnemonic.split("bf");
  const result = takeRegister(operands);
  const source = form === "c" ? undefined : takeRegister(operands);
  const { from, to, width } = takeField(form, operands, result.bits);
  const extend = sign === "s" ? asIntN : asUintN;
  const mask = asUintN(width, -1n) << BigInt(to);
  return (core) => {
    const datum = source ? read(core, source) : ZERO;
    const kept = sign === "" ? read(core, result) : ZERO;
    const field = extend(width, datum.value >> BigInt(from)) << BigInt(to);
    core.set(result.number, derived(result.bits, (kept.value & ~mask) | field, datum, kept));
  };
}

function extract(operands: Operands): Instruction {
  const { number, bits } = takeRegister(operands);
  const halves = [takeRegister(operands), takeRegister(operands)];
  const shift = BigInt(takeBetween(operands, 0, bits - 1));
  return (core) => {
    const [high, low] = halves.map((half) => read(core, half));
    const joined = (high.value << BigInt(bits)) | low.value;
    core.set(number, derived(bits, joined >> shift, high, low));
  };
}
