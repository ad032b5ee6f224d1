// RV64I and its atomics, as litmus tests write them.
import { RELEASE_MARK } from "../../history/marks.js";
import * as operators from "../arithmetic.js";
import { isLessSigned, type Operator } from "../arithmetic.js";
import {
  integerOf,
  tableOf,
  type Instruction,
  type InstructionSet,
  type Operands,
} from "../assembly.js";
import {
  constant,
  derived,
  ZERO,
  ZERO_REGISTER,
  type Access,
  type Core,
  type Datum,
} from "../core.js";
import { merged, NO_ORIGINS, resultOf } from "../dependencies.js";
import { WIDTH_OF_LETTER } from "../instruction.js";
import { OPERATORS } from "../operators.js";
import {
  atomicMarks,
  FENCE_READS,
  FENCE_TSO_MARKS,
  FENCE_WRITES,
  marksOfFence,
  plainMarks,
} from "./ordering.js";
import { FIRST_FLOAT_REGISTER, REGISTER_NAMES } from "./register-names.js";

type Source = (core: Core) => Datum;

const REGISTER_NUMBERS = new Map([["fp", REGISTER_NAMES.indexOf("s0")]]);
for (let number = 0; number < FIRST_FLOAT_REGISTER; number++) {
  REGISTER_NUMBERS.set(REGISTER_NAMES[number], number).set(`x${number}`, number);
}

const COMPUTATIONS = tableOf<Operator>({
  add: operators.add,
  sub: operators.subtract,
  mul: operators.multiply,
  and: operators.and,
  or: operators.or,
  xor: operators.xor,
  sll: operators.shiftLeft,
  srl: operators.shiftRight,
  sra: operators.shiftRightSigned,
  slt: (first, second, bits) => BigInt(isLessSigned(first, second, bits)),
  sltu: (first, second) => BigInt(first < second),
});

const COMPARISONS = tableOf<(first: bigint, second: bigint) => boolean>({
  eq: (first, second) => first === second,
  ne: (first, second) => first !== second,
  lt: (first, second) => isLessSigned(first, second, 64),
  ge: (first, second) => !isLessSigned(first, second, 64),
  gt: (first, second) => isLessSigned(second, first, 64),
  le: (first, second) => !isLessSigned(second, first, 64),
  ltu: (first, second) => first < second,
  geu: (first, second) => first >= second,
  gtu: (first, second) => first > second,
  leu: (first, second) => first <= second,
});

/** The pseudo-instructions that compute a register from one other. */
const UNARY = tableOf<(value: bigint) => bigint>({
  mv: (value) => value,
  not: (value) => ~value,
  neg: (value) => -value,
  seqz: (value) => BigInt(value === 0n),
  snez: (value) => BigInt(value !== 0n),
  "sext.b": (value) => BigInt.asIntN(8, value),
  "sext.h": (value) => BigInt.asIntN(16, value),
  "sext.w": (value) => BigInt.asIntN(32, value),
  "zext.b": (value) => BigInt.asUintN(8, value),
  "zext.h": (value) => BigInt.asUintN(16, value),
  "zext.w": (value) => BigInt.asUintN(32, value),
});

export const riscv: InstructionSet = {
  register: registerOf,
  registerName: (register) => `x${register === ZERO_REGISTER ? 0 : register}`,
  dependsThroughMemory: false,
  assemble: (mnemonic, operands) =>
    loadOrStore(mnemonic, operands) ??
    fence(mnemonic, operands) ??
    computation(mnemonic, operands) ??
    branch(mnemonic, operands) ??
    compareAndSwap(mnemonic, operands) ??
    atomic(mnemonic, operands) ??
    move(mnemonic, operands),
};

function registerOf(name: string): number | undefined {
  const register = REGISTER_NUMBERS.get(name.toLowerCase());
  return register === 0 ? ZERO_REGISTER : register;
}

function takeRegister(operands: Operands): number {
  return operands.take("a register", registerOf);
}

function takeImmediate(operands: Operands): bigint {
  return BigInt.asUintN(64, operands.take("a number", integerOf));
}

function takeAddress(operands: Operands): Source {
  return operands.take("an address such as 0(x6)", (text) => {
    const [, before, inside = ""] = /^(.*?)\s*\(\s*(\w+)\s*\)$/.exec(text) ?? [];
    const offset = before ? integerOf(before) : 0n;
    const register = registerOf(inside);
    if (offset === undefined || register === undefined) return undefined;
    if (offset === 0n) return (core) => core.get(register);
    return (core) => derived(64, core.get(register).value + offset, core.get(register));
  });
}

function signExtended(datum: Datum, width: number): Datum {
  return derived(64, BigInt.asIntN(8 * width, datum.value), datum);
}

function loadOrStore(mnemonic: string, operands: Operands): Instruction | undefined {
  const match = /^(?:l([bhwd])(u)?|s([bhwd]))(\.aq)?(\.?rl)?$/.exec(mnemonic);
  if (!match) return undefined;
  const [, loaded, unsigned, stored, acquire, release] = match;
  const width = WIDTH_OF_LETTER[loaded ?? stored];
  const marks = plainMarks(Boolean(acquire), Boolean(release));
  const register = takeRegister(operands);
  const address = takeAddress(operands);
  if (stored)
    return (core) => core.store({ address: address(core), width, marks }, core.get(register));
  return (core) => {
    const datum = core.load({ address: address(core), width, marks });
    core.set(register, unsigned ? datum : signExtended(datum, width));
  };
}

function atomic(mnemonic: string, operands: Operands): Instruction | undefined {
  const match = /^(lr|sc|amo(swap|add|and|x?or|minu?|maxu?))\.([bhwd])(\.aq)?(\.?rl)?$/.exec(
    mnemonic,
  );
  if (!match) return undefined;
  const [, name, operation, size, acquire, release] = match;
  const operator =
    operation === "swap" ? undefined : OPERATORS[operation as keyof typeof OPERATORS];
  const width = WIDTH_OF_LETTER[size];
  const marks = atomicMarks(Boolean(acquire), Boolean(release), name);
  const result = takeRegister(operands);
  const data = name === "lr" ? ZERO_REGISTER : takeRegister(operands);
  const addressOf = takeAddress(operands);
  return (core) => {
    const access = { address: addressOf(core), width, marks };
    if (name === "sc") return core.set(result, storeConditional(core, access, core.get(data)));
    const old =
      name === "lr" ? core.loadReserved(access) : core.update(access, core.get(data), operator);
    core.set(result, signExtended(old, width));
  };
}

/** One that fails is a load. It may also write back what it found, which allows no more. */
function compareAndSwap(mnemonic: string, operands: Operands): Instruction | undefined {
  const match = /^amocas\.([bhwdq])(\.aq)?(\.?rl)?$/.exec(mnemonic);
  if (!match) return undefined;
  const width = WIDTH_OF_LETTER[match[1]];
  const marks = atomicMarks(Boolean(match[2]), Boolean(match[3]));
  const [result, data] = [takeRegister(operands), takeRegister(operands)].map((low) => {
    if (width < 16 || low === ZERO_REGISTER) return [low, ZERO_REGISTER];
    if (low % 2 === 0) return [low, low + 1];
    throw operands.error("a pair of registers starts with an even one");
  });
  const addressOf = takeAddress(operands);
  return (core) => {
    const [expected, replacement] = [result, data].map((pair) => {
      const [low, high] = pair.map((register) => core.get(register));
      return derived(8 * width, low.value | (high.value << 64n), low, high);
    });
    const access = { address: addressOf(core), width, marks };
    const old = core.load({ ...access, marks: marks & ~RELEASE_MARK });
    if (old.value === expected.value) {
      const stored = derived(8 * width, replacement.value, replacement, expected);
      core.storeAtomically(access, stored, NO_ORIGINS);
    }
    core.set(result[0], signExtended(old, width));
    core.set(result[1], derived(64, old.value >> 64n, old));
  };
}

/** Returns the status. */
function storeConditional(core: Core, access: Access, data: Datum): Datum {
  const { reservation } = core;
  // The manual lets a reservation cover any addresses. herd's covers one, but herd has no pairs of
  // two widths.
  const covered =
    reservation?.address === access.address.value || reservation?.width !== access.width;
  const origins = resultOf(core.operations);
  return core.storeConditional(access, data, covered) ? { value: 0n, origins } : constant(1n);
}

function fence(mnemonic: string, operands: Operands): Instruction | undefined {
  if (mnemonic === "fence.i" || mnemonic === "nop") return () => {};
  if (mnemonic === "fence.tso") return (core) => core.fence(FENCE_TSO_MARKS);
  if (mnemonic !== "fence") return undefined;
  const takeSet = (): number => operands.take("a set such as rw", fenceSetOf);
  const marks = operands.left === 0 ? 0 : marksOfFence(takeSet(), takeSet());
  return marks === undefined ? () => {} : (core) => core.fence(marks);
}

function fenceSetOf(text: string): number | undefined {
  const match = /^(?=.)i?o?(r)?(w)?$/i.exec(text);
  return match ? (match[1] ? FENCE_READS : 0) | (match[2] ? FENCE_WRITES : 0) : undefined;
}

function computation(mnemonic: string, operands: Operands): Instruction | undefined {
  const [, stem, immediate, unsigned, word] = /^(\w+?)(i?)(u?)(w?)$/.exec(mnemonic) ?? [];
  const operator = COMPUTATIONS.get(stem + unsigned);
  if (!operator) return undefined;
  const bits = word ? 32 : 64;
  const result = takeRegister(operands);
  const left = takeRegister(operands);
  const fixed = immediate ? constant(takeImmediate(operands)) : undefined;
  const right = fixed ? ZERO_REGISTER : takeRegister(operands);
  return (core) => {
    const first = core.get(left);
    const second = fixed ?? core.get(right);
    const value = operator(BigInt.asUintN(bits, first.value), second.value, bits);
    core.set(result, derived(64, BigInt.asIntN(bits, value), first, second));
  };
}

function move(mnemonic: string, operands: Operands): Instruction | undefined {
  const unary = UNARY.get(mnemonic);
  if (!unary && !/^l(?:i|ui|a)$/.test(mnemonic)) return undefined;
  const result = takeRegister(operands);
  if (unary) {
    const source = takeRegister(operands);
    return (core) => core.set(result, derived(64, unary(core.get(source).value), core.get(source)));
  }
  const value =
    mnemonic === "la"
      ? operands.take("a location", (name) => operands.symbols.address(name))
      : takeImmediate(operands);
  const datum = derived(64, mnemonic === "lui" ? BigInt.asIntN(32, value << 12n) : value, ZERO);
  return (core) => core.set(result, datum);
}

function branch(mnemonic: string, operands: Operands): Instruction | undefined {
  if (mnemonic === "j") {
    const target = operands.label();
    return (core) => core.jump(target);
  }
  const [, condition, withZero] = /^b(\w+?)(z?)$/.exec(mnemonic) ?? [];
  const holds = COMPARISONS.get(condition);
  if (!holds) return undefined;
  const left = takeRegister(operands);
  const right = withZero ? ZERO_REGISTER : takeRegister(operands);
  const target = operands.label();
  return (core) => {
    const first = core.get(left);
    const second = core.get(right);
    core.branch(holds(first.value, second.value), target, merged(first.origins, second.origins));
  };
}
