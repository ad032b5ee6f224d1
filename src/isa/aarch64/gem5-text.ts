// AArch64 instructions from gem5's disassembly, and from their bits where those are known.
import {
  FLAGS,
  instruction,
  NO_REGISTER,
  ZERO_REGISTER,
  type Disassembly,
  type Formula,
  type Instruction,
  type Operator,
  type ZeroTest,
} from "../instruction.js";
import { branchesToNext, decodeBarrierBits } from "./bits.js";
import { decodeAccess } from "./gem5-accesses.js";
import { generalRegister, registerNumber, registersIn } from "./gem5-registers.js";
import { barrierMarks, ISB_MARKS } from "./ordering.js";

const LINK = generalRegister(30);

/** The first operand takes a result that the log shows, and the others are its sources. */
const ARITHMETIC =
  /^(?:add|sub|and|orr|orn|eor|eon|bic|mov[znk]?|adrp?|[su]?bfm|extr|(?:lsl|lsr|asr|ror)v?|[su]div|[su]?m(?:add|sub)l?|[su]?mulh?|rev(?:16|32)?|rbit|cl[sz]|adc|sbc|mrs|(?:add|sub)xi_uop)$/;
/** For these the log shows a flag, not the result. */
const SETS_FLAGS = /^(add|sub|and|bic)s$/;
const OPERATORS: Record<string, Operator> = {
  add: "add",
  sub: "sub",
  and: "and",
  bic: "clear",
  orr: "or",
  eor: "xor",
};
const SELECT = /^cs(?:el|inc|inv|neg)$/;
const NO_EFFECT = /^(?:nop|bti|yield|sevl?|wf[ei]|clrex|prfu?m|dc|ic|\w+_neon_uop)$/;

/** The aliases of standard assembly that can reveal a hidden result, in gem5's words. */
const ALIASES: [RegExp, string][] = [
  [/^cmp /, "subs "],
  [/^cmn /, "adds "],
  [/^tst /, "ands "],
  [/^mov (([wx])\d+), (?=[wx]\d+$)/, "orr $1, $2zr, "],
  [/^cset (([wx])\d+), eq/, "csinc $1, $2zr, $2zr, ne"],
  [/^cset (([wx])\d+), ne/, "csinc $1, $2zr, $2zr, eq"],
];

/** Whether only Capstone would print this. gem5 has no aliases, and no such names of registers. */
export function isStandardAssembly({ mnemonic, operands }: Disassembly): boolean {
  if (mnemonic === "mov" || mnemonic === "cmp") return /^[wx]\d+, [#wxs]/.test(operands);
  if (/^(?:ld|st)u?r$/.test(mnemonic)) return /^[bhsdq]\d/.test(operands);
  const isWord = /^(?:stl?xr|(?:swp|cas|(?:ld|st)(?:add|clr|eor|set))a?l?)$/.test(mnemonic);
  return isWord && operands.startsWith("w");
}

export function decodeAarch64(line: Disassembly): Instruction {
  const { mnemonic, operands } = line;
  if (mnemonic === "svc") return instruction("system call");
  if (mnemonic === "isb") return instruction("fence", { marks: ISB_MARKS });
  if (mnemonic === "dmb" || mnemonic === "dsb") return decodeBarrier(mnemonic, line);
  const decoded = decodeAccess(line) ?? decodeBranch(line);
  if (decoded) return decoded;
  if (NO_EFFECT.test(mnemonic)) return instruction("hint");
  if (line.isVector || /^(?:msr|ccm[pn])$/.test(mnemonic) || /^[pz]\d/.test(operands)) {
    return instruction("compute", { clobbers: FLAGS });
  }
  const text = ALIASES.reduce((each, alias) => each.replace(...alias), `${mnemonic} ${operands}`);
  const space = text.indexOf(" ");
  return decodeComputation(text.slice(0, space), text.slice(space + 1).split(/, ?/));
}

function decodeBarrier(barrier: "dmb" | "dsb", { operands, bits }: Disassembly): Instruction {
  if (bits !== undefined) {
    const { types, option } = decodeBarrierBits(bits);
    if (!types) return instruction("hint");
    return instruction("fence", {
      marks: barrierMarks(barrier, types),
      text: `${barrier} ${option}`,
    });
  }
  // gem5 prints no option, and runs each as a full barrier.
  const types = operands.endsWith("ld") ? "loads" : operands.endsWith("st") ? "stores" : "all";
  const hidesOption = !/^[a-z]/.test(operands);
  return instruction("fence", { marks: barrierMarks(barrier, types), hidesOption });
}

function decodeBranch({
  mnemonic,
  operands,
  bits,
  isStandard,
}: Disassembly): Instruction | undefined {
  if (!/^(?:b|bl|b\.\w+|[ct]bn?z|(?:bl?r|e?ret)(?:a[ab]z?)?)$/.test(mnemonic)) return undefined;
  const sources = mnemonic.startsWith("b.") ? [FLAGS] : registersIn(operands);
  let test = equalityTest(mnemonic.slice(2));
  if (mnemonic.startsWith("cb")) {
    test = { register: sources[0], width: widthOf(operands), ifZero: mnemonic === "cbz" };
  }
  // gem5 has Capstone count from address 0.
  const isIdle = bits === undefined ? isStandard && operands.endsWith("#4") : branchesToNext(bits);
  if (isIdle) test = undefined;
  return instruction("branch", {
    target: mnemonic.startsWith("bl") ? LINK : NO_REGISTER,
    sources,
    test,
  });
}

function decodeComputation(mnemonic: string, operands: string[]): Instruction {
  const target = registerNumber(operands[0]);
  const sources = registersIn(operands.slice(1).join());
  const resultWidth = mnemonic.endsWith("_uop") ? 8 : widthOf(operands[0]);
  if (ARITHMETIC.test(mnemonic)) {
    if (mnemonic === "movk" || mnemonic === "bfm") sources.push(target);
    const operator = OPERATORS[mnemonic];
    const formula = operator && formulaOf(operator, operands.slice(1));
    return instruction("compute", { target, sources, resultWidth, formula });
  }
  if (SELECT.test(mnemonic)) {
    const isCset = mnemonic === "csinc" && sources.every((source) => source === ZERO_REGISTER);
    const test = isCset ? equalityTest(operands[3]) : undefined;
    return instruction("compute", { target, sources: [FLAGS], picks: true, resultWidth, test });
  }
  const flagged = SETS_FLAGS.exec(mnemonic);
  if (flagged) {
    // A comparison leaves out its zero register.
    const compares =
      operands.filter((operand) => !/^(?:[la]s[lr]|ror|[su]xt)/.test(operand)).length < 3;
    const inputs = compares ? operands : operands.slice(1);
    return instruction("compute", {
      target: compares ? NO_REGISTER : target,
      sources: registersIn(inputs.join()),
      setsFlags: true,
      formula: inputs.length === 2 ? formulaOf(OPERATORS[flagged[1]], inputs) : undefined,
    });
  }
  // Pointer authentication names the zero register, and changes the link register.
  if (target === NO_REGISTER || /^(?:pac|aut|xpac)/.test(mnemonic)) return instruction("unknown");
  return instruction("compute", { target, clobbers: FLAGS });
}

function formulaOf(operator: Operator, inputs: string[]): Formula | undefined {
  const [left, right, modifier] = inputs;
  // An extended register keeps its low half, which is all that can be undone.
  const isExtended = /^[su]xtw$/.test(modifier);
  if (right === undefined || (modifier !== undefined && !isExtended)) return undefined;
  const constant = /^#(-?\d+|0x[\da-f]+)$/.exec(right);
  return {
    operator,
    left: registerNumber(left),
    right: constant ? BigInt(constant[1]) : registerNumber(right),
    width: isExtended ? 4 : widthOf(left),
  };
}

function equalityTest(condition: string | undefined): ZeroTest | undefined {
  if (condition !== "eq" && condition !== "ne") return undefined;
  return { register: FLAGS, width: 8, ifZero: condition === "eq" };
}

function widthOf(register: string): number {
  return register.startsWith("w") ? 4 : 8;
}
