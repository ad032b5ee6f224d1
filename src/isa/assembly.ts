// What the readers of each architecture's assembly text share.
import { InputError } from "../history/input-error.js";
import type { Core } from "./core.js";

export type Instruction = (core: Core) => void;

/** The names that an instruction may use. Both throw InputError for one that means nothing. */
export interface Symbols {
  /** The index of the instruction that a label stands before. */
  label(name: string): number;
  address(name: string): bigint;
}

export interface InstructionSet {
  /** The number of a register, under any of its names. */
  register(name: string): number | undefined;
  registerName(register: number): string;
  dependsThroughMemory: boolean;
  /** Takes the operands that the instruction has. Undefined if it is not known. */
  assemble(mnemonic: string, operands: Operands): Instruction | undefined;
}

/** Throws an InputError, without a place, for text that is not an instruction of the set. */
export function assemble(set: InstructionSet, text: string, symbols: Symbols): Instruction {
  const [, mnemonic, rest] = /^((?:lock\s+)?[^\s]+)\s*(.*)$/is.exec(text) as RegExpExecArray;
  const operands = new Operands(text, splitOperands(rest), symbols);
  const instruction = set.assemble(mnemonic.toLowerCase(), operands);
  if (!instruction) throw new InputError(`unknown instruction "${text}"`);
  operands.expectEnd();
  return instruction;
}

/** At the commas outside brackets. */
function splitOperands(text: string): string[] {
  return text === "" ? [] : text.split(/,(?![^[(]*[\])])/).map((operand) => operand.trim());
}

/** A decimal or hexadecimal whole number. */
export function integerOf(text: string): bigint | undefined {
  if (!/^[-+]?(?:0x[\da-f]+|\d+)$/i.test(text)) return undefined;
  return text[0] === "-" ? -BigInt(text.slice(1)) : BigInt(text.replace("+", ""));
}

/** The operands of an instruction, taken from left to right. */
export class Operands {
  private taken = 0;

  constructor(
    private readonly instruction: string,
    private readonly texts: string[],
    readonly symbols: Symbols,
  ) {}

  get left(): number {
    return this.texts.length - this.taken;
  }

  peek(): string {
    return this.texts[this.taken] ?? "";
  }

  /** Takes the next operand, for which `read` gives undefined unless it is what is `expected`. */
  take<Read>(expected: string, read: (text: string) => Read | undefined): Read {
    if (this.left === 0) throw this.error(`${expected} is missing`);
    const text = this.texts[this.taken++];
    const operand = read(text);
    if (operand === undefined) throw this.error(`"${text}" is not ${expected}`);
    return operand;
  }

  label(): number {
    return this.take("a label", (name) => this.symbols.label(name));
  }

  /** The operands within a pair of brackets. */
  within(text: string): Operands {
    return new Operands(this.instruction, splitOperands(text.trim()), this.symbols);
  }

  expectEnd(): void {
    if (this.left > 0) throw this.error(`"${this.peek()}" is one operand too many`);
  }

  error(cause: string): InputError {
    return new InputError(`in "${this.instruction}", ${cause}`);
  }
}

/** A table by name, in which "constructor" and its like mean nothing. */
export function tableOf<Entry>(entries: Record<string, Entry>): ReadonlyMap<string, Entry> {
  return new Map(Object.entries(entries));
}
