// The operands of x86's assembly text, in Intel's syntax and in AT&T's. As in herd, both take
// memory in brackets or in parentheses, and a number with or without `$`.
import { integerOf, type Operands, type Symbols } from "../assembly.js";
import { constant, derived, type Core, type Datum } from "../core.js";

/** In the order in which herd prints them. */
export const REGISTER_STEMS = ["ax", "bx", "cx", "dx", "si", "di", "bp", "sp"];
export const ACCUMULATOR = 0;
export const FLAGS = 16;

/** The `width` bytes of a register from bit `shift` up. */
export interface Register {
  kind: "register";
  number: number;
  width: number;
  shift: bigint;
}

export type Operand =
  Register | { kind: "immediate"; datum: Datum } | { kind: "memory"; address(core: Core): Datum };

const REGISTERS = new Map<string, Register>();
function nameRegister(number: number, namesByWidth: string[]): void {
  namesByWidth.forEach((name, power) =>
    REGISTERS.set(name, { kind: "register", number, width: 2 ** power, shift: 0n }),
  );
}
REGISTER_STEMS.forEach((stem, number) => {
  nameRegister(number, [`${stem.replace("x", "")}l`, stem, `e${stem}`, `r${stem}`]);
  if (number < 4) REGISTERS.set(`${stem[0]}h`, { kind: "register", number, width: 1, shift: 8n });
  const numbered = `r${number + 8}`;
  nameRegister(number + 8, [`${numbered}b`, `${numbered}w`, `${numbered}d`, numbered]);
});

export function registerOf(name: string): Register | undefined {
  return REGISTERS.get(name.toLowerCase().replace(/^%/, ""));
}

/** Takes all the operands, and returns them with the destination first. */
export function takeOperands(operands: Operands, syntax: "intel" | "att"): Operand[] {
  const read = syntax === "intel" ? intelOperand : attOperand;
  const taken: Operand[] = [];
  while (operands.left > 0) {
    taken.push(operands.take("an operand", (text) => read(text, operands.symbols)));
  }
  return syntax === "intel" ? taken : taken.reverse();
}

function intelOperand(text: string, symbols: Symbols): Operand | undefined {
  const inside = /^(?:\[.*\]|\(.*\))$/.test(text) ? text.slice(1, -1) : undefined;
  if (inside !== undefined) return sumOf(inside.replace(/(?<=\w)\s*-/g, "+-").split("+"), symbols);
  return registerOf(text) ?? immediateOf(text.replace(/^\$/, ""), symbols);
}

function attOperand(text: string, symbols: Symbols): Operand | undefined {
  if (text.startsWith("%")) return registerOf(text);
  if (text.startsWith("$") || integerOf(text) !== undefined)
    return immediateOf(text.replace("$", ""), symbols);
  const match = /^([^()]*)(?:\((.*)\))?$/.exec(text.replace(/\[(.*)\]$/, "($1)"));
  if (!match) return undefined;
  const [base, index, scale = "1"] = (match[2] ?? "").split(",").map((part) => part.trim());
  const terms = [...match[1].split("+"), base, index && `${index}*${scale}`];
  return sumOf(
    terms.filter((term) => term && term !== "%rip"),
    symbols,
  );
}

function valueOf(text: string, symbols: Symbols): bigint | undefined {
  return /^[a-z_]\w*$/i.test(text) ? symbols.address(text) : integerOf(text);
}

function immediateOf(text: string, symbols: Symbols): Operand | undefined {
  const value = valueOf(text, symbols);
  return value === undefined ? undefined : { kind: "immediate", datum: constant(value) };
}

/** The memory at a sum of numbers, locations and registers, which may have a factor. */
function sumOf(terms: string[], symbols: Symbols): Operand | undefined {
  let displacement = 0n;
  const scaled: { number: number; factor: bigint }[] = [];
  for (const term of terms) {
    const [name, scale = "1"] = term.replace(/\s/g, "").split("*");
    const register = registerOf(name);
    const value = register ? 0n : valueOf(name, symbols);
    const factor = integerOf(scale);
    if (value === undefined || factor === undefined) return undefined;
    if (register) scaled.push({ number: register.number, factor });
    displacement += value * factor;
  }
  const address = (core: Core): Datum =>
    scaled.reduce((sum, { number, factor }) => {
      const datum = core.get(number);
      return derived(64, sum.value + factor * datum.value, sum, datum);
    }, constant(displacement));
  return { kind: "memory", address };
}

export function read(core: Core, operand: Operand, width: number): Datum {
  if (operand.kind === "memory")
    return core.load({ address: operand.address(core), width, marks: 0 });
  if (operand.kind === "immediate") return derived(8 * width, operand.datum.value, operand.datum);
  const whole = core.get(operand.number);
  return derived(8 * width, whole.value >> operand.shift, whole);
}

export function write(core: Core, operand: Operand, width: number, datum: Datum): void {
  if (operand.kind === "memory")
    core.store({ address: operand.address(core), width, marks: 0 }, datum);
  if (operand.kind !== "register") return;
  const { number, shift } = operand;
  if (width >= 4) return core.set(number, datum);
  // Only a write of 8 or 16 bits keeps the rest of the register.
  const old = core.get(number);
  const kept = old.value & ~(BigInt.asUintN(8 * width, -1n) << shift);
  core.set(number, derived(64, kept | (datum.value << shift), old, datum));
}
