// 32-bit Arm and Thumb from gem5's disassembly or Capstone's. The values of registers are followed
// for the sake of system calls, but their dependencies are not.
import { ACQUIRE_MARK, RELEASE_MARK, splitMarks } from "../../history/marks.js";
import {
  instruction,
  NO_REGISTER,
  WIDTH_OF_LETTER,
  ZERO_REGISTER,
  type Disassembly,
  type Instruction,
} from "../instruction.js";

/** gem5 puts the `s` that sets the flags after the condition, and Capstone before it. */
const withCondition = (stem: string, flags = ""): RegExp =>
  new RegExp(
    `^${stem}${flags}(?:eq|ne|cs|hs|cc|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?${flags}(?:\\.w)?$`,
  );

const ACCESS = withCondition("(ld|st)([ral])(ex)?(?:s?([bh]))?t?(?:_uop)?");
const BARRIER = withCondition("d[ms]b");
const BRANCH = withCondition("(?:b(l)?x?|cbn?z)");
const CALL = withCondition("svc");
const NO_EFFECT = withCondition("(?:it[te]*|nop|pl[di]w?|cm[pn]|tst|teq)", "s?");
const ARITHMETIC = withCondition(
  "(mov[tw]?|mvn|ad[dr]|sub|rsb|and|orr|eor|bic|ls[lr]|asr|mul|[su]xt[bh])w?(?:i?_uop)?",
  "(s)?",
);

/** From r9 on. */
const ALIASES = ["sb", "sl", "fp", "ip", "sp", "lr", "pc"];

export function registerNumber(name = ""): number {
  const index = ALIASES.includes(name) ? 9 + ALIASES.indexOf(name) : /^r(\d+)$/.exec(name)?.[1];
  return Number(index) < 15 ? Number(index) + 1 : NO_REGISTER;
}

export function decodeArm32({ mnemonic, operands }: Disassembly): Instruction {
  const [first, second] = operands.split(/, ?/, 2).map((name) => registerNumber(name));
  // gem5 prints `#0` for every option, and runs each as a full barrier.
  if (BARRIER.test(mnemonic)) return instruction("fence", { hidesOption: true });
  if (NO_EFFECT.test(mnemonic)) return instruction("hint");
  if (CALL.test(mnemonic)) return instruction("system call");
  const branch = BRANCH.exec(mnemonic);
  if (branch)
    return instruction("branch", { target: branch[1] ? registerNumber("lr") : NO_REGISTER });
  return decodeAccess(mnemonic, first, second) ?? decodeComputation(mnemonic, operands, first);
}

function decodeAccess(
  mnemonic: string,
  first: number,
  second = NO_REGISTER,
): Instruction | undefined {
  // The architecture promises only that each word is atomic.
  if (mnemonic.startsWith("strd")) return instruction("store", { width: 8, marks: splitMarks(4) });
  if (/^ld(?:rd|r2_uop|[ra]exd)/.test(mnemonic)) {
    // The log shows the register that is written last.
    const marks = mnemonic.startsWith("lda") ? ACQUIRE_MARK : 0;
    return instruction("load", {
      width: 4,
      offset: 4,
      marks,
      target: second,
      clobbers: first,
      resultWidth: 4,
    });
  }
  if (/^(?:vstr|strfp)/.test(mnemonic)) return instruction("store", { doubtfulBytes: 8 });
  if (/^(?:stl?r?exd|swp)/.test(mnemonic))
    return instruction("store", { target: first, doubtfulBytes: 8 });
  const match = ACCESS.exec(mnemonic);
  if (!match) return undefined;
  const [, direction, ordering, exclusive, letter = "w"] = match;
  const width = WIDTH_OF_LETTER[letter];
  const marks = { a: ACQUIRE_MARK, l: RELEASE_MARK }[ordering] ?? 0;
  if (direction === "ld")
    return instruction("load", { width, marks, target: first, resultWidth: 4 });
  return instruction(
    "store",
    exclusive ? { target: first, doubtfulBytes: width } : { width, marks },
  );
}

function decodeComputation(mnemonic: string, operands: string, target: number): Instruction {
  const [, name, before, after] = ARITHMETIC.exec(mnemonic) ?? [];
  if (!name) return instruction("unknown");
  if (!before && !after) return instruction("compute", { target, resultWidth: 4 });
  // The log then shows a flag, and only a move tells its result.
  const [, source = "", constant] = /^\w+, (?:(\w+)|#(0x[\da-f]+|\d+))$/.exec(operands) ?? [];
  const right = constant ? BigInt(constant) : registerNumber(source);
  const formula = { operator: "or", left: ZERO_REGISTER, right, width: 4 } as const;
  return instruction("compute", { target, formula: name === "mov" ? formula : undefined });
}
