import { NONE } from "../../../history/history.js";
import type { Value } from "../../../history/operations.js";
import { parseNumber } from "../../../history/words.js";
import { decodeAccessBits } from "../../../isa/aarch64/bits.js";
import { decodeAarch64 } from "../../../isa/aarch64/gem5-text.js";
import { decodeArm32 } from "../../../isa/arm32/gem5-text.js";
import {
  instruction,
  isAccess,
  WIDEST_STORE,
  type Architecture,
  type Disassembly,
  type Instruction,
} from "../../../isa/instruction.js";
import { decodeBits } from "../../../isa/riscv/bits.js";
import { decodeRiscv } from "../../../isa/riscv/gem5-text.js";
import { decodeX86 } from "../../../isa/x86/gem5-text.js";
import type { Recorder, Site } from "../recorder.js";
import { hex, plus } from "../values.js";
import type { Result } from "./result.js";

const DECODERS: Record<Architecture, (line: Disassembly) => Instruction> = {
  riscv: decodeRiscv,
  aarch64: decodeAarch64,
  arm32: decodeArm32,
  x86: decodeX86,
};
const PLACE = /^(0x[\da-f]+)?(?: ?@(.+?)(?:\+(\d+))?)?(?:\. ?\d+)?$/i;

export interface Gem5Site extends Site {
  architecture: Architecture;
  /** It only announces an instruction, whose micro-ops follow. */
  isMacro: boolean;
  /** It accesses memory in a way that no decoder knows. */
  isUndecoded: boolean;
}

/** The fields of a line, with single spaces, up to its result. */
export interface Fields {
  place: string;
  /** For an x86 micro-op, the name of its instruction comes first. */
  texts: string[];
  opClass: string;
  isIndented: boolean;
  isMacro: boolean;
}

/** Decodes the lines of one log, and checks them against the program. */
export class SiteDecoder {
  /** That of the last line. The log does not name it. */
  private architecture: Architecture | undefined;

  constructor(private readonly recorder: Recorder) {}

  /** `macro` is the line that announced this micro-op, if any did. */
  decode(fields: Fields, result: Result, macro: Site | undefined): Gem5Site {
    const { texts, opClass, isMacro } = fields;
    const [, address = "0", name, offset = "0"] = PLACE.exec(fields.place) ?? [];
    const pc = parseNumber(address) ?? 0;
    const lowPc = Number(BigInt.asIntN(32, BigInt(pc)));
    const text = texts[texts.length - 1];
    const whole = macro?.pc === lowPc ? macro.note.text : "";
    const [, mnemonic = "", operands = ""] = /^([^ ]+) ?(.*)/.exec(text.toLowerCase()) ?? [];
    const architecture = isMacro ? "riscv" : this.architectureOf(fields, mnemonic, operands);
    const bits = isMacro ? undefined : this.bitsAt(pc, name, Number(offset));
    const isVector = result.vectorBytes > 0;
    const macroName = (texts.length > 1 ? texts[0] : whole.split(" ", 1)[0]).toLowerCase();
    let decoded = isMacro
      ? instruction("hint")
      : DECODERS[architecture]({ mnemonic, operands, macro: macroName, isVector, bits });
    if (bits !== undefined && !agrees(architecture, decoded, bits)) {
      throw this.recorder.notThisProgram(`it has no "${text}" at ${hex(pc)}`);
    }
    const namesMemory = result.address !== undefined || /Mem|Load|Store/i.test(opClass);
    const isUndecoded = namesMemory && (decoded.kind === "compute" || decoded.kind === "unknown");
    if (isUndecoded) {
      const onlyLoads = /Read|Load/i.test(opClass) && !mnemonic.startsWith("amo");
      decoded = onlyLoads
        ? instruction("load")
        : instruction("store", { doubtfulBytes: WIDEST_STORE });
    }
    const note = {
      pc: hex(pc),
      // An Arm instruction of several micro-ops may show no operands.
      text: decoded.text ?? (whole.includes(" ") ? whole : text),
      symbol: name && (offset === "0" ? name : `${name}+${offset}`),
    };
    return {
      instruction: decoded,
      pc: lowPc,
      note,
      noteIndex: NONE,
      architecture,
      isMacro,
      isUndecoded,
    };
  }

  private architectureOf(fields: Fields, mnemonic: string, operands: string): Architecture {
    const { program } = this.recorder;
    const last = this.architecture ?? program?.architecture;
    const shown = shownArchitecture(fields, mnemonic, operands.replace(/<.*/, ""), last);
    if (program && shown !== program.architecture) {
      throw this.recorder.notThisProgram("it is for another architecture");
    }
    return (this.architecture = shown);
  }

  private bitsAt(pc: Value, name: string | undefined, offset: number): number | undefined {
    const { program, memory } = this.recorder;
    if (!program?.segmentAt(pc)) return undefined;
    if (pc === program.entry) memory.sawEntry = true;
    const addresses = name === undefined ? undefined : program.symbols.get(name);
    if (addresses && !addresses.includes(plus(pc, -offset))) {
      throw this.recorder.notThisProgram(`it has ${name} at ${hex(addresses[0])}`);
    }
    return program.valueAt(pc, 4) as number | undefined;
  }
}

function shownArchitecture(
  { texts, isIndented }: Fields,
  mnemonic: string,
  operands: string,
  last: Architecture | undefined,
): Architecture {
  if (texts.length > 1 || last === "x86" || /^(?:\w+\.)?[lms]fence$|^syscall$/.test(mnemonic))
    return "x86";
  if (/\b(?:[wx](?:\d+|zr)|ureg0)\b/.test(operands)) return "aarch64";
  const isOldBarrier = /^d[ms]b/.test(mnemonic) && operands === "#0";
  if ((isOldBarrier || /\b(?:r\d+|lr|pc)\b/.test(operands)) && last !== "aarch64") return "arm32";
  const isArm = isIndented || /^(?:svc|[di][ms]b)\b/.test(mnemonic) || /[#[]/.test(operands);
  if (isArm) return last === "arm32" ? last : "aarch64";
  return /\b(?:zero|ra|[ast]\d+|[io]*rw?)\b/.test(operands) ? "riscv" : (last ?? "riscv");
}

/** Whether the bits can be those of an access that the log shows. */
function agrees(architecture: Architecture, shown: Instruction, bits: number): boolean {
  if (!isAccess(shown) || shown.width === 0 || shown.width > 16) return true;
  if (architecture === "aarch64") return decodeAccessBits(bits) !== undefined;
  return (
    architecture !== "riscv" ||
    [32, 64].some((xlen) => decodeBits(bits, xlen).width === shown.width)
  );
}
