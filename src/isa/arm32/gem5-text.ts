// 32-bit Arm and Thumb from gem5's disassembly: accesses and barriers. Registers are not followed.
import { ACQUIRE_MARK, RELEASE_MARK } from "../../history/marks.js";
import {
  instruction,
  WIDTH_OF_LETTER,
  type Disassembly,
  type Instruction,
} from "../instruction.js";

const CONDITION = "(?:eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?(?:\\.w)?$";
const ACCESS = new RegExp(`^(ld|st)([ral])(ex)?(?:s?([bh]))?t?(?:_uop)?${CONDITION}`);
const BARRIER = new RegExp(`^d[ms]b${CONDITION}`);

export function decodeArm32({ mnemonic }: Disassembly): Instruction {
  // gem5 prints `#0` for every option, and runs each as a full barrier.
  if (BARRIER.test(mnemonic)) return instruction("fence", { hidesOption: true });
  if (/^pl[di]/.test(mnemonic)) return instruction("hint");
  if (/^(?:strd|stl?r?exd|swp|vstr|strfp)/.test(mnemonic)) {
    return instruction("store", { doubtfulBytes: 8 });
  }
  const match = ACCESS.exec(mnemonic);
  if (!match) return instruction("unknown");
  const [, direction, ordering, exclusive, letter = "w"] = match;
  const width = WIDTH_OF_LETTER[letter];
  const marks = { a: ACQUIRE_MARK, l: RELEASE_MARK }[ordering] ?? 0;
  if (direction === "ld") return instruction("load", { width, marks });
  return instruction("store", exclusive ? { doubtfulBytes: width } : { width, marks });
}
