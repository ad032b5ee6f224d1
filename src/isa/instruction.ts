// What a decoder says of one instruction of a log, in the same terms for every architecture.

export type Architecture = "riscv" | "aarch64" | "arm32" | "x86";

// Each architecture numbers its own registers from 1 to 63.
/** Reads as 0, and keeps nothing. */
export const ZERO_REGISTER = 0;
export const FLAGS = 64;
/** No register, or one that is not followed. Its value is never known. */
export const NO_REGISTER = 65;

/** What an atomic or an arithmetic instruction makes of two values. */
export type Operator =
  "add" | "sub" | "and" | "clear" | "or" | "xor" | "min" | "max" | "minu" | "maxu" | "swap" | "cas";

/** A result that can be worked out where the log does not show it. */
export interface Formula {
  operator: Operator;
  left: number;
  /** A register, or as a bigint a constant. */
  right: number | bigint;
  width: number;
}

/** Whether a register is zero, or for FLAGS whether the last comparison found equal values. */
export interface ZeroTest {
  register: number;
  width: number;
  /** Whether the branch is taken, or the result is 0, when the test holds. */
  ifZero: boolean;
}

/** What an instruction does to a control register of RISC-V. Its target takes the old value. */
export interface ControlWrite {
  number: number;
  /** The register that gives the new value, or the zero register for a constant of 5 bits. */
  source: number;
  /** It replaces the value, sets or clears some bits of it, or leaves it alone. */
  effect: "replace" | "set" | "clear" | "none";
}

// RISC-V's floating-point flags and rounding mode. The number of fcsr, which is both, has both bits.
export const FFLAGS = 1;
export const FRM = 2;

/** In `doubtfulBytes`: as many as a vector register has. */
export const VECTOR_BYTES = -1;
/** How far a store is taken to reach when nothing tells its width. It is SVE's longest vector. */
export const WIDEST_STORE = 256;

/** A `hint` changes nothing, even if it has an address. `unknown` may change any register. */
export type Kind =
  "compute" | "branch" | "load" | "store" | "atomic" | "fence" | "system call" | "hint" | "unknown";

export interface Instruction {
  kind: Kind;
  /** Unless it branches, the next instruction starts at most this many bytes further on. */
  length: number;
  /** The register that takes its result. */
  target: number;
  /** Another register that it changes, in a way that is not followed. */
  clobbers: number;
  /** The registers that its result, its condition or its address comes from. */
  sources: readonly number[];
  /** The sources only choose the result, as the condition of Arm's CSEL does, or memory in its CAS. */
  picks: boolean;
  /** FLAGS comes from the sources too. */
  setsFlags: boolean;
  /** How many low bytes of the logged result are the target's value, with zeros above; or 0. */
  resultWidth: number;
  formula: Formula | undefined;
  test: ZeroTest | undefined;
  control: ControlWrite | undefined;
  /** FFLAGS if its sources accrue there, and FRM if that is one of them. */
  floatControls: number;

  /** The bytes that it certainly loads or stores, or 0. */
  width: number;
  /** The bytes after those that it may load or store too. */
  doubtfulBytes: number;
  /** Its target and its data are each the low half of a pair of registers. */
  usesPairs: boolean;
  /** How far past the logged address the logged value lies, as in a pair of registers. */
  offset: number;
  /** How many low bits of the logged value are not from memory, as with x86's `ah`. */
  shift: number;
  /** What the logged value of an access is. `status` is 0 if a store-conditional succeeded. */
  shows: "value" | "status" | "nothing";
  /** The register that it stores, or that an atomic combines with memory. */
  data: number;
  operator: Operator | undefined;
  /** `exclusive` is a load-reserved or store-conditional, and `locked` half of an x86 atomic. */
  pairing: "exclusive" | "locked" | undefined;
  /** The bits of history/marks.ts. */
  marks: number;
  /** A barrier whose option is not shown. */
  hidesOption: boolean;
  /** The instruction as an assembler takes it, where the log spells it otherwise. */
  text: string | undefined;
}

/** Every instruction has all fields in one order, which keeps the code that reads them fast. */
export function instruction(kind: Kind, fields?: Partial<Instruction>): Instruction {
  const plain: Instruction = {
    kind,
    length: 4,
    target: NO_REGISTER,
    clobbers: NO_REGISTER,
    sources: [],
    picks: false,
    setsFlags: false,
    resultWidth: 0,
    formula: undefined,
    test: undefined,
    control: undefined,
    floatControls: 0,
    width: 0,
    doubtfulBytes: 0,
    usesPairs: false,
    offset: 0,
    shift: 0,
    shows: "value",
    data: NO_REGISTER,
    operator: undefined,
    pairing: undefined,
    marks: 0,
    hidesOption: false,
    text: undefined,
  };
  return Object.assign(plain, fields);
}

export function isAccess({ kind }: Instruction): boolean {
  return kind === "load" || kind === "store" || kind === "atomic";
}

/** The bytes that `b`, `h`, `w`, `d` and `q` stand for in a mnemonic. */
export const WIDTH_OF_LETTER: Record<string, number> = { b: 1, h: 2, w: 4, d: 8, q: 16 };

/** One line of gem5's disassembly, and what else is known of its instruction. */
export interface Disassembly {
  /** In lower case, as are the operands. */
  mnemonic: string;
  /** With single spaces. */
  operands: string;
  /** For a micro-op, the mnemonic of the whole instruction, or "". */
  macro: string;
  /** Its result is a vector register, whatever its operands are called. */
  isVector: boolean;
  /** It is standard assembly, as Capstone prints it. */
  isStandard?: boolean;
  /** From the program's file. */
  bits: number | undefined;
}
