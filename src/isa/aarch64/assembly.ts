// AArch64's integer instructions at user level, as litmus tests write them.
import type { InstructionSet } from "../assembly.js";
import { ZERO_REGISTER } from "../core.js";
import { accessOrBarrier } from "./interpret-accesses.js";
import { atomic } from "./interpret-atomics.js";
import { branchOrComputation } from "./interpret-computations.js";
import { integerInstruction } from "./interpret-integers.js";
import { FLAGS, registerOf, STACK_POINTER } from "./operands.js";

const SPECIAL_NAMES: Record<number, string> = {
  [STACK_POINTER]: "SP",
  [FLAGS]: "NZCV",
  [ZERO_REGISTER]: "XZR",
};

export const aarch64: InstructionSet = {
  register: (name) => (name.toUpperCase() === "NZCV" ? FLAGS : registerOf(name)?.number),
  registerName: (register) => SPECIAL_NAMES[register] ?? `X${register}`,
  dependsThroughMemory: true,
  assemble: (mnemonic, operands) =>
    accessOrBarrier(mnemonic, operands) ??
    branchOrComputation(mnemonic, operands) ??
    atomic(mnemonic, operands) ??
    integerInstruction(mnemonic, operands),
};
