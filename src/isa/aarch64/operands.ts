// The operands of AArch64's assembly text.
import * as operators from "../arithmetic.js";
import { CARRY, IS_ZERO, NEGATIVE, OVERFLOW, saysLess, type Operator } from "../arithmetic.js";
import { integerOf, tableOf, type Operands } from "../assembly.js";
import { constant, derived, ZERO_REGISTER, type Core, type Datum } from "../core.js";

export const STACK_POINTER = 31;
export const FLAGS = 32;

/** A register under its W name or its X name. */
export interface Register {
  number: number;
  bits: number;
}

export type Source = (core: Core) => Datum;

const REGISTERS = new Map<string, Register>([
  ["sp", { number: STACK_POINTER, bits: 64 }],
  ["fp", { number: 29, bits: 64 }],
  ["lr", { number: 30, bits: 64 }],
]);
for (const [prefix, bits] of [["w", 32] as const, ["x", 64] as const]) {
  REGISTERS.set(`${prefix}zr`, { number: ZERO_REGISTER, bits });
  for (let number = 0; number < 31; number++) REGISTERS.set(prefix + number, { number, bits });
}

export function registerOf(name: string): Register | undefined {
  return REGISTERS.get(name.toLowerCase());
}

export function takeRegister(operands: Operands): Register {
  return operands.take("a general register", registerOf);
}

export function takeRegisters(operands: Operands, pair: boolean): Register[] {
  return pair ? [takeRegister(operands), takeRegister(operands)] : [takeRegister(operands)];
}

export function read(core: Core, { number, bits }: Register): Datum {
  const datum = core.get(number);
  return bits === 64 ? datum : derived(bits, datum.value, datum);
}

export function takeImmediate(operands: Operands): bigint {
  return operands.take("a number", (text) => integerOf(text.replace(/^#\s*/, "")));
}

export const SHIFTS = tableOf<Operator>({
  lsl: operators.shiftLeft,
  lsr: operators.shiftRight,
  asr: operators.shiftRightSigned,
  ror: operators.rotateRight,
});

/** In bytes, by the letter in a mnemonic. */
export const WIDTHS: Record<string, number> = { b: 1, h: 2, w: 4, x: 8 };

/** What `sxtw`, `uxtb` and their like do to a value. */
export function extensionOf(name: string): ((value: bigint) => bigint) | undefined {
  const [, sign, size] = /^([su])xt([bhwx])$/.exec(name) ?? [];
  if (!size) return undefined;
  const extend = sign === "s" ? BigInt.asIntN : BigInt.asUintN;
  return (value) => extend(8 * WIDTHS[size], value);
}

/** Takes `LSL #2` or `SXTW`, if one comes next. */
function takeModifier(operands: Operands, bits: number): ((value: bigint) => bigint) | undefined {
  if (!/^(?:ls[lr]|asr|ror|[su]xt)/i.test(operands.peek())) return undefined;
  return operands.take("a shift or an extension", (text) => {
    const [, name = "", digits] = /^([a-z]+)\s*(?:#?\s*(\d+))?$/.exec(text.toLowerCase()) ?? [];
    const amount = BigInt(digits ?? 0);
    const shift = SHIFTS.get(name);
    if (shift) return (value) => shift(value, amount, bits);
    const extend = extensionOf(name);
    return extend && ((value) => extend(value) << amount);
  });
}

/** An immediate or a register, with any shift or extension, as a value of this many bits. */
export function takeSource(operands: Operands, bits: number): Source {
  if (/^[#\d-]/.test(operands.peek())) {
    const value = takeImmediate(operands);
    const datum = constant(BigInt.asUintN(bits, takeModifier(operands, bits)?.(value) ?? value));
    return () => datum;
  }
  const register = takeRegister(operands);
  const modify = takeModifier(operands, bits);
  return (core) => {
    const datum = read(core, register);
    return derived(bits, modify ? modify(datum.value) : datum.value, datum);
  };
}

export interface Addressing {
  /** Gives the address, and moves the base register where the operand says so. */
  resolve: Source;
  preIndexed: boolean;
}

export function takeAddress(operands: Operands): Addressing {
  const [, inside, bang] = operands.take(
    "an address such as [X1]",
    (text) => /^\[(.*)\]\s*(!?)$/.exec(text) ?? undefined,
  );
  const parts = operands.within(inside);
  const base = takeRegister(parts).number;
  const postIndexed = parts.left === 0 && operands.left > 0;
  const rest = postIndexed ? operands : parts;
  if (rest.left === 0) return { resolve: (core) => core.get(base), preIndexed: false };
  const offsetOf = takeSource(rest, 64);
  parts.expectEnd();
  const resolve: Source = (core) => {
    const before = core.get(base);
    const offset = offsetOf(core);
    const sum = derived(64, before.value + offset.value, before, offset);
    if (bang || postIndexed) core.set(base, sum);
    return postIndexed ? before : sum;
  };
  return { resolve, preIndexed: bang !== "" };
}

export type Condition = (flags: number) => boolean;

/** The names of each condition, then those of its opposite. */
const CONDITION_PAIRS: [string[], string[], Condition][] = [
  [["eq"], ["ne"], (flags) => (flags & IS_ZERO) !== 0],
  [["cs", "hs"], ["cc", "lo"], (flags) => (flags & CARRY) !== 0],
  [["mi"], ["pl"], (flags) => (flags & NEGATIVE) !== 0],
  [["vs"], ["vc"], (flags) => (flags & OVERFLOW) !== 0],
  [["hi"], ["ls"], (flags) => (flags & (CARRY | IS_ZERO)) === CARRY],
  [["lt"], ["ge"], saysLess],
  [["le"], ["gt"], (flags) => saysLess(flags) || (flags & IS_ZERO) !== 0],
  [["al"], [], () => true],
];

export function conditionOf(text: string): Condition | undefined {
  const name = text.toLowerCase();
  for (const [names, opposites, holds] of CONDITION_PAIRS) {
    if (names.includes(name)) return holds;
    if (opposites.includes(name)) return (flags) => !holds(flags);
  }
  return undefined;
}
