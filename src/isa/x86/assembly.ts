// x86's integer instructions, as litmus tests write them.
import { fenceMarks } from "../../history/marks.js";
import * as operators from "../arithmetic.js";
import { CARRY, flagsOf, IS_ZERO, NEGATIVE, saysLess, type Operator } from "../arithmetic.js";
import { tableOf, type Instruction, type InstructionSet, type Operands } from "../assembly.js";
import { constant, derived, type Core, type Datum } from "../core.js";
import { NO_ORIGINS } from "../dependencies.js";
import {
  ACCUMULATOR,
  FLAGS,
  read,
  REGISTER_STEMS,
  registerOf,
  takeOperands,
  write,
  type Operand,
} from "./operands.js";

/** herd's X86: 32 bits, in Intel's syntax. */
export const x86: InstructionSet = {
  register: (name) => (/^e/i.test(name) ? registerOf(name)?.number : undefined),
  registerName: (register) => `E${REGISTER_STEMS[register].toUpperCase()}`,
  dependsThroughMemory: false,
  assemble: (mnemonic, operands) => assembleIn("intel", mnemonic, operands),
};

/** herd's X86_64, in AT&T's syntax. */
export const x86_64: InstructionSet = {
  register: (name) => registerOf(name)?.number,
  registerName: (register) => `r${REGISTER_STEMS[register] ?? register}`,
  dependsThroughMemory: false,
  assemble: (mnemonic, operands) => assembleIn("att", mnemonic, operands),
};

const SUFFIX_WIDTHS: Record<string, number | undefined> = { b: 1, w: 2, l: 4, q: 8 };

const FENCES = tableOf({
  mfence: fenceMarks({}),
  lfence: fenceMarks({ pred: "r" }),
  sfence: fenceMarks({ pred: "w", succ: "w" }),
});

const OPERATORS = tableOf<Operator>({
  add: operators.add,
  inc: operators.add,
  xadd: operators.add,
  sub: operators.subtract,
  dec: operators.subtract,
  cmp: operators.subtract,
  and: operators.and,
  test: operators.and,
  or: operators.or,
  xor: operators.xor,
});

/** Each has an opposite, with `n` before its name. */
const CONDITIONS: [RegExp, (flags: number) => boolean][] = [
  [/^[ez]$/, (flags) => (flags & IS_ZERO) !== 0],
  [/^s$/, (flags) => (flags & NEGATIVE) !== 0],
  [/^[bc]$/, (flags) => (flags & CARRY) !== 0],
  [/^ae$/, (flags) => (flags & CARRY) === 0],
  [/^be$/, (flags) => (flags & (CARRY | IS_ZERO)) !== 0],
  [/^a$/, (flags) => (flags & (CARRY | IS_ZERO)) === 0],
  [/^lt?$/, saysLess],
  [/^ge$/, (flags) => !saysLess(flags)],
  [/^le$/, (flags) => saysLess(flags) || (flags & IS_ZERO) !== 0],
  [/^gt?$/, (flags) => !saysLess(flags) && (flags & IS_ZERO) === 0],
];

const WITH_OPERANDS = /^(lock\s+)?(mov|xchg|cmpxchg|x?add|sub|inc|dec|cmp|test|and|x?or)([bwlq])?$/;

function assembleIn(
  syntax: "intel" | "att",
  mnemonic: string,
  operands: Operands,
): Instruction | undefined {
  const marks = FENCES.get(mnemonic);
  if (marks !== undefined) return (core) => core.fence(marks);
  if (mnemonic === "nop") return () => {};
  const [, lock, name, suffix] = WITH_OPERANDS.exec(mnemonic) ?? [];
  if (!name) return jump(mnemonic, operands);

  const taken = takeOperands(operands, syntax);
  if (name === "inc" || name === "dec") taken.push({ kind: "immediate", datum: constant(1n) });
  if (name === "xchg" && taken[1]?.kind === "memory") taken.reverse();
  const [target, source] = taken;
  const writesSource = name === "xchg" || name === "xadd";
  if (
    taken.length !== 2 ||
    target.kind === "immediate" ||
    (target.kind === "memory" && source.kind === "memory") ||
    (writesSource && source.kind !== "register")
  ) {
    throw operands.error("the operands do not fit the instruction");
  }
  if (lock && (target.kind !== "memory" || /^(?:mov|cmp|test)$/.test(name))) {
    throw operands.error("only a change to memory can be locked");
  }
  const width =
    SUFFIX_WIDTHS[suffix] ?? taken.find((operand) => operand.kind === "register")?.width ?? 4;
  if (name === "mov") return (core) => write(core, target, width, read(core, source, width));
  return modification(name, lock !== undefined || name === "xchg", target, source, width);
}

/** An instruction that reads its destination. */
function modification(
  name: string,
  locked: boolean,
  target: Operand,
  source: Operand,
  width: number,
): Instruction {
  const operator = OPERATORS.get(name);
  const accumulator: Operand = { kind: "register", number: ACCUMULATOR, width, shift: 0n };
  const bits = 8 * width;
  return (core) => {
    const operand = read(core, source, width);
    const address = target.kind === "memory" ? target.address(core) : undefined;
    const old = read(core, target, width);
    let result = operand;
    if (operator) {
      result = derived(bits, operator(old.value, operand.value, bits), old, operand);
      setFlags(core, operator, old, operand, bits, name === "inc" || name === "dec");
    }
    if (name === "cmp" || name === "test") return;
    if (name === "xchg" || name === "xadd") write(core, source, width, old);
    if (name === "cmpxchg") {
      const expected = read(core, accumulator, width);
      setFlags(core, operators.subtract, expected, old, bits, false);
      // One that fails writes the old value back.
      if (expected.value !== old.value) write(core, accumulator, width, (result = old));
    }
    if (!address) return write(core, target, width, result);
    const access = { address, width, marks: 0 };
    if (!locked) return core.store(access, result);
    core.storeAtomically(access, { value: result.value, origins: operand.origins }, NO_ORIGINS);
  };
}

function setFlags(
  core: Core,
  operator: Operator,
  first: Datum,
  second: Datum,
  bits: number,
  keepsCarry: boolean,
): void {
  let flags = flagsOf(operator, first.value, second.value, bits);
  // On x86, the carry of a subtraction is its borrow.
  if (operator === operators.subtract) flags ^= CARRY;
  if (keepsCarry) flags = (flags & ~CARRY) | (Number(core.get(FLAGS).value) & CARRY);
  core.set(FLAGS, derived(4, BigInt(flags), first, second));
}

function jump(mnemonic: string, operands: Operands): Instruction | undefined {
  if (mnemonic === "jmp") {
    const target = operands.label();
    return (core) => core.jump(target);
  }
  const [, negated, condition = ""] = /^j(n?)(\w+)$/.exec(mnemonic) ?? [];
  const holds = CONDITIONS.find(([names]) => names.test(condition))?.[1];
  if (!holds) return undefined;
  const target = operands.label();
  return (core) => {
    const flags = core.get(FLAGS);
    core.branch(holds(Number(flags.value)) !== Boolean(negated), target, flags.origins);
  };
}
