// x86-64 from the micro-ops of gem5's disassembly. TSO needs no dependencies, so none are given.
import { fenceMarks } from "../../history/marks.js";
import {
  instruction,
  NO_REGISTER,
  ZERO_REGISTER,
  type Disassembly,
  type Formula,
  type Instruction,
  type Operator,
} from "../instruction.js";

const LONGEST_INSTRUCTION = 15;
const NAMED_REGISTERS = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"];
const FIRST_TEMPORARY = 17;

interface Register {
  number: number;
  /** 0 unless it is an integer register. */
  width: number;
  /** `ah` is the second byte of its register. */
  shift?: number;
}

/** The number of a register such as `rax` or `r10`. */
export function registerNumber(name: string): number {
  return registerOf(name).number;
}

function registerOf(name = ""): Register {
  const numbered = /^([rt])(\d\d?)([dwb]?)$/.exec(name);
  if (numbered) {
    const index = Number(numbered[2]);
    const temporary = index === 0 ? ZERO_REGISTER : FIRST_TEMPORARY + index;
    const number = numbered[1] === "r" ? index + 1 : temporary;
    return {
      number: index < 16 ? number : NO_REGISTER,
      width: { d: 4, w: 2, b: 1 }[numbered[3]] ?? 8,
    };
  }
  const [, prefix, stem, half] =
    /^([re]?)([a-d](?=[lh]$)|[a-d]x|[sb]p|[sd]i)([lh]?)$/.exec(name) ?? [];
  if (!stem) return { number: NO_REGISTER, width: 0 };
  return {
    number: NAMED_REGISTERS.indexOf(stem.padEnd(2, "x")) + 1,
    width: half ? 1 : ({ r: 8, e: 4 }[prefix] ?? 2),
    shift: half === "h" ? 8 : 0,
  };
}

const FENCES: Record<string, number | undefined> = {
  mfence: fenceMarks({}),
  lfence: fenceMarks({ pred: "r" }),
  sfence: fenceMarks({ pred: "w", succ: "w" }),
};
const NO_EFFECT = /^(?:prefetch|clflush|clwb|cda$|tia$|fault$|br$|nop$|pause$)/;

export function decodeX86(line: Disassembly): Instruction {
  return Object.assign(decodeMicroOp(line), { length: LONGEST_INSTRUCTION });
}

function decodeMicroOp({ mnemonic, operands, macro }: Disassembly): Instruction {
  // A fence inside an instruction prints as OR_LOCKED_M_I.mfence.
  const marks = FENCES[mnemonic.slice(mnemonic.indexOf(".") + 1)];
  if (typeof marks === "number") return instruction("fence", { marks });
  if (mnemonic === "syscall") return instruction("system call");
  if (NO_EFFECT.test(mnemonic) || NO_EFFECT.test(macro)) return instruction("hint");
  if (mnemonic.startsWith("wrip")) return instruction("branch");
  if (macro === "") return instruction("unknown");
  const names = operands.split(/, ?/);
  return (
    decodeAccess(mnemonic, macro, registerOf(names[0])) ?? decodeComputation(mnemonic, macro, names)
  );
}

function decodeAccess(
  mnemonic: string,
  macro: string,
  { number, width, shift = 0 }: Register,
): Instruction | undefined {
  const pairing = mnemonic === "ldstl" || mnemonic === "stul" ? "locked" : undefined;
  if (/^ld(?:is|stl?)?$/.test(mnemonic)) {
    // A load shows its whole register afterwards.
    return instruction("load", { target: number, resultWidth: 8, width, shift, pairing });
  }
  if (/^st(?:is|ul)?$/.test(mnemonic) && width > 0) return instruction("store", { width, pairing });
  if (mnemonic === "ldfp") return instruction("load", { width: floatWidth(macro) });
  if (mnemonic === "stfp") {
    const isSized = floatWidth(macro) > 0 && !macro.startsWith("movd_");
    return instruction("store", isSized ? { width: floatWidth(macro) } : { doubtfulBytes: 8 });
  }
  if (/^st(?:fp87|split)/.test(mnemonic)) return instruction("store", { doubtfulBytes: 16 });
  return undefined;
}

/** The bytes that are certainly moved, or 0. MOVD is also the name of a move of 8. */
function floatWidth(macro: string): number {
  if (/^(?:movd_|\w+ss_|insertps)/.test(macro)) return 4;
  return /_(?:xmm|mmx)/.test(macro) && !/^pmov[sz]x/.test(macro) ? 8 : 0;
}

function decodeComputation(mnemonic: string, macro: string, names: string[]): Instruction {
  const { number: target, width } = registerOf(names[0]);
  // Most other micro-ops may set flags, and then the log shows those in place of the result.
  if (/^(?:movi?|limm|lea|rdip)$/.test(mnemonic) || /^(?:mov|cdq|push|pop|call|ret)/.test(macro)) {
    return instruction("compute", { target, resultWidth: 8 });
  }
  const operator = /^(add|sub|and|or|xor)i?$/.exec(mnemonic)?.[1] as Operator | undefined;
  if (!operator || width < 4 || target === ZERO_REGISTER) return instruction("compute", { target });
  const [left, right] = [registerNumber(names[1]), registerNumber(names[2])];
  const formula: Formula = { operator, left, right, width };
  // A constant is one byte, and is taken only where its sign cannot matter.
  if (/^(?:0|0x[0-7]?[\da-f])$/.test(names[2])) formula.right = BigInt(names[2]);
  if (left === right && (operator === "xor" || operator === "sub") && left !== NO_REGISTER) {
    formula.left = formula.right = ZERO_REGISTER;
  }
  return instruction("compute", { target, formula });
}
