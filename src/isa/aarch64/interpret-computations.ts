// AArch64's branches, and its moves, arithmetic, logic and selections.
import * as operators from "../arithmetic.js";
import { flagsOf, type Operator } from "../arithmetic.js";
import { tableOf, type Instruction, type Operands } from "../assembly.js";
import { derived, ZERO_REGISTER } from "../core.js";
import { merged, picked } from "../dependencies.js";
import {
  conditionOf,
  extensionOf,
  FLAGS,
  read,
  SHIFTS,
  takeImmediate,
  takeRegister,
  takeSource,
  type Register,
} from "./operands.js";

const { asIntN } = BigInt;

const NO_REGISTER: Register = { number: ZERO_REGISTER, bits: 64 };

interface Computation {
  operator: Operator;
  setsFlags?: boolean;
  /** The operand that an alias leaves out, which is the zero register. */
  omits?: "result" | "first";
}

const orNot: Operator = (first, second) => first | ~second;

const COMPUTATIONS = tableOf<Computation>({
  add: { operator: operators.add },
  sub: { operator: operators.subtract },
  mul: { operator: operators.multiply },
  umulh: { operator: (first, second) => (first * second) >> 64n },
  smulh: { operator: (first, second) => (asIntN(64, first) * asIntN(64, second)) >> 64n },
  udiv: { operator: (first, second) => second && first / second },
  sdiv: { operator: (first, second, bits) => second && asIntN(bits, first) / asIntN(bits, second) },
  and: { operator: operators.and },
  bic: { operator: operators.andNot },
  orr: { operator: operators.or },
  orn: { operator: orNot },
  eor: { operator: operators.xor },
  eon: { operator: (first, second) => first ^ ~second },
  adds: { operator: operators.add, setsFlags: true },
  subs: { operator: operators.subtract, setsFlags: true },
  ands: { operator: operators.and, setsFlags: true },
  bics: { operator: operators.andNot, setsFlags: true },
  cmp: { operator: operators.subtract, setsFlags: true, omits: "result" },
  cmn: { operator: operators.add, setsFlags: true, omits: "result" },
  tst: { operator: operators.and, setsFlags: true, omits: "result" },
  mov: { operator: operators.or, omits: "first" },
  movz: { operator: operators.or, omits: "first" },
  movn: { operator: orNot, omits: "first" },
  mvn: { operator: orNot, omits: "first" },
  neg: { operator: operators.subtract, omits: "first" },
  negs: { operator: operators.subtract, setsFlags: true, omits: "first" },
  ...Object.fromEntries([...SHIFTS].map(([name, operator]) => [name, { operator }])),
});

interface Selection {
  /** What becomes of the second register, where that is chosen. */
  change(value: bigint): bigint;
  /** An alias names fewer than two, and the opposite condition. */
  sources: number;
}

const increment = (value: bigint): bigint => value + 1n;
const invert = (value: bigint): bigint => ~value;
const negate = (value: bigint): bigint => -value;

const SELECTIONS = tableOf<Selection>({
  csel: { change: (value) => value, sources: 2 },
  csinc: { change: increment, sources: 2 },
  csinv: { change: invert, sources: 2 },
  csneg: { change: negate, sources: 2 },
  cinc: { change: increment, sources: 1 },
  cinv: { change: invert, sources: 1 },
  cneg: { change: negate, sources: 1 },
  cset: { change: increment, sources: 0 },
  csetm: { change: invert, sources: 0 },
});

export function branchOrComputation(mnemonic: string, operands: Operands): Instruction | undefined {
  if (mnemonic === "nop") return () => {};
  if (mnemonic === "movk") return moveKeeping(operands);
  const computation = COMPUTATIONS.get(mnemonic);
  if (computation) return compute(computation, operands);
  const selection = SELECTIONS.get(mnemonic);
  if (selection) return select(selection, operands);
  const extend = extensionOf(mnemonic);
  if (!extend) return branch(mnemonic, operands);
  const { number, bits } = takeRegister(operands);
  const source = takeRegister(operands).number;
  return (core) =>
    core.set(number, derived(bits, extend(core.get(source).value), core.get(source)));
}

function compute({ operator, setsFlags, omits }: Computation, operands: Operands): Instruction {
  const result = omits === "result" ? NO_REGISTER : takeRegister(operands);
  const left = omits === "first" ? NO_REGISTER : takeRegister(operands);
  const { bits } = omits === "result" ? left : result;
  const right = takeSource(operands, bits);
  return (core) => {
    const first = read(core, left);
    const second = right(core);
    core.set(
      result.number,
      derived(bits, operator(first.value, second.value, bits), first, second),
    );
    if (!setsFlags) return;
    const flags = flagsOf(operator, first.value, second.value, bits);
    core.set(FLAGS, derived(4, BigInt(flags), first, second));
  };
}

function moveKeeping(operands: Operands): Instruction {
  const { number, bits } = takeRegister(operands);
  const half = takeImmediate(operands);
  const shiftOf = (text: string): string | undefined => /^lsl\s*#?(0|16|32|48)$/i.exec(text)?.[1];
  const shift = BigInt(operands.left > 0 ? operands.take("a shift by halfwords", shiftOf) : 0);
  return (core) => {
    const old = core.get(number);
    core.set(number, derived(bits, (old.value & ~(0xffffn << shift)) | (half << shift), old));
  };
}

function select({ change, sources }: Selection, operands: Operands): Instruction {
  const { number, bits } = takeRegister(operands);
  const first = sources > 0 ? takeRegister(operands) : NO_REGISTER;
  const second = sources > 1 ? takeRegister(operands) : first;
  const holds = operands.take("a condition", conditionOf);
  return (core) => {
    const flags = core.get(FLAGS);
    const takesFirst = holds(Number(flags.value)) === (sources === 2);
    const chosen = read(core, takesFirst ? first : second);
    core.set(number, {
      value: BigInt.asUintN(bits, takesFirst ? chosen.value : change(chosen.value)),
      origins: merged(chosen.origins, picked(flags.origins)),
    });
  };
}

function branch(mnemonic: string, operands: Operands): Instruction | undefined {
  if (mnemonic === "b") {
    const target = operands.label();
    return (core) => core.jump(target);
  }
  const holds = mnemonic.startsWith("b") ? conditionOf(mnemonic.replace(/^b\.?/, "")) : undefined;
  if (holds) {
    const target = operands.label();
    return (core) => {
      const flags = core.get(FLAGS);
      core.branch(holds(Number(flags.value)), target, flags.origins);
    };
  }
  const [, kind, ifNonZero] = /^([ct])b(n?)z$/.exec(mnemonic) ?? [];
  if (!kind) return undefined;
  const register = takeRegister(operands);
  const mask = kind === "t" ? 1n << BigInt.asUintN(6, takeImmediate(operands)) : -1n;
  const target = operands.label();
  return (core) => {
    const { value, origins } = read(core, register);
    core.branch(((value & mask) !== 0n) === Boolean(ifNonZero), target, origins);
  };
}
