import { NO_REGISTER, ZERO_REGISTER } from "../instruction.js";

const SP = 32;
/** The register in which gem5's micro-ops pass an address. */
const SCRATCH = 33;

/** The number of `xN`. */
export const generalRegister = (index: number): number => index + 1;

export function registerNumber(name: string | undefined = ""): number {
  if (/^[wx]zr$/.test(name)) return ZERO_REGISTER;
  if (/^w?sp$/.test(name)) return SP;
  if (name === "ureg0") return SCRATCH;
  // A floating-point move calls its integer register `fN`.
  const index = Number(/^[wxf](\d+)$/.exec(name)?.[1]);
  return index <= 30 ? generalRegister(index) : NO_REGISTER;
}

/** The registers that some operands name, without those in the name of a symbol. */
export function registersIn(operands: string): number[] {
  const names = operands.replace(/<.*/, "").match(/\b(?:[wx](?:\d+|zr)|w?sp|ureg0)\b/g) ?? [];
  return names.map(registerNumber);
}
