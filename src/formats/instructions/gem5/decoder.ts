import { NONE } from "../../../history/history.js";
import type { Value } from "../../../history/operations.js";
import { cutTo, fromBigInt, hex, plus } from "../../../history/values.js";
import { decodeAccessBits } from "../../../isa/aarch64/bits.js";
import { decodeAarch64, isStandardAssembly } from "../../../isa/aarch64/gem5-text.js";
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
import { squeezed } from "../../lines.js";
import type { Recorder, Site } from "../recorder.js";
import type { Result } from "./result.js";

const DECODERS: Record<Architecture, (line: Disassembly) => Instruction> = {
  riscv: decodeRiscv,
  aarch64: decodeAarch64,
  arm32: decodeArm32,
  x86: decodeX86,
};
const PLACE = /^(0x[\da-f]+)?(?: *@(.+?)(?:\+(\d+))?)?$/i;
/** A micro-op's number fills two places. A symbol such as `f.1` has spaces after it instead. */
const MICRO_PC = /(?:\. \d|(?<=\+\d+|^ *0x\w+)\.\d+) *$|\.\d{2,}$/;
/** The next line's header, where a line end was lost. */
export const HEADER_END = /\sT\d+\s+:\s+(?:0x|@)/i;
/** RISC-V's loads, stores and fences have no micro-ops, so a result must follow. */
const NEEDS_RESULT = /^(?:(?:c[_.])?f?[ls][bhwd](?:u|sp)? \w+,|fence [iorw])/;
const AARCH64_REGISTER = /\b(?:[wx](?:\d+|zr)|ureg0)\b/;
/** RISC-V may have an `fp` too, but no `#` or `[`. */
const ARM32_REGISTER = /\b(?:r\d+|ip|lr|pc)\b|\bfp\b.*[#[]/;

export interface Gem5Site extends Site {
  architecture: Architecture;
  /** It only announces an instruction, whose micro-ops follow. */
  isMacro: boolean;
  /** It accesses memory in a way that no decoder knows. */
  isUndecoded: boolean;
}

/** What an instruction means wherever it stands. */
interface Form extends Pick<Gem5Site, "instruction" | "architecture" | "isUndecoded"> {
  text: string;
}

/** Decodes the lines of one log, and checks them against the program. */
export class SiteDecoder {
  /** That of the last line. The log does not name it. */
  private architecture: Architecture | undefined;
  /** Whether some line has named a register that only AArch64 has. */
  private isSurelyAarch64 = false;
  /** Whether the log is from Capstone's disassembler, which leaves only micro-ops to gem5's. */
  private isStandard = false;
  private readonly forms = new Map<string, Form>();
  /** Stand-ins for the addresses of symbols, where a log has no program counters. */
  private readonly symbolStarts = new Map<string, number>();

  constructor(private readonly recorder: Recorder) {}

  /** `body` lies between place and result. `macro` is the thread's last line of a macro-op. */
  decode(
    place: string,
    body: string,
    isMacro: boolean,
    result: Result,
    macro: Site | undefined,
  ): Gem5Site | undefined {
    const [, address, name, offset = "0"] = PLACE.exec(place.replace(MICRO_PC, "").trim()) ?? [];
    const pc = address ? fromBigInt(BigInt(address)) : this.pcInProgram(name, Number(offset));
    const lowPc =
      (pc === undefined ? this.startOf(name) + Number(offset) : Number(cutTo(pc, 4))) | 0;
    const whole = !isMacro && macro?.pc === lowPc ? macro.note.text : "";
    const bits = isMacro || pc === undefined ? undefined : this.bitsAt(pc, name, Number(offset));
    const form = isMacro ? macroForm(body) : this.formOf(body, result, whole, bits);
    if (!form || HEADER_END.test(place + " :" + body)) return undefined;
    const { instruction: decoded, architecture, isUndecoded } = form;
    // An Arm instruction of several micro-ops may show no operands.
    const text = decoded.text ?? (whole.includes(" ") ? whole : form.text);
    return {
      // What one site shows of its width says nothing of another with the same text.
      instruction: decoded.doubtfulBytes > 0 ? instruction(decoded.kind, decoded) : decoded,
      pc: lowPc,
      note: {
        pc: address ?? (pc === undefined ? "" : hex(pc)),
        text,
        symbol: name && (offset === "0" ? name : `${name}+${offset}`),
      },
      noteIndex: NONE,
      architecture,
      isMacro,
      isUndecoded,
    };
  }

  private pcInProgram(name = "", offset: number): Value | undefined {
    const addresses = this.recorder.program?.symbols.get(name);
    return addresses?.length === 1 ? plus(addresses[0], offset) : undefined;
  }

  /** They are scattered, so that one symbol's code does not seem to run on into another's. */
  private startOf(name = ""): number {
    const { symbolStarts } = this;
    const start = symbolStarts.get(name) ?? Math.imul(symbolStarts.size + 1, 0x9e3779b1);
    symbolStarts.set(name, start);
    return start;
  }

  private formOf(body: string, result: Result, whole: string, bits: number | undefined): Form {
    const macro = whole.split(" ", 1)[0];
    const key = `${body}|${macro}|${this.architecture}|${this.isStandard}|${bits}|${result.vectorBytes}|${result.address === undefined}`;
    let form = this.forms.get(key);
    if (!form) this.forms.set(key, (form = this.newForm(body, result, macro, bits)));
    return form;
  }

  private newForm(body: string, result: Result, wholeName: string, bits: number | undefined): Form {
    // An x86 micro-op starts with the name of its instruction.
    const texts = body.split(" :").map(squeezed);
    const opClass =
      texts.length > 1 && /^\w+$/.test(texts[texts.length - 1]) ? (texts.pop() ?? "") : "";
    const text = texts[texts.length - 1];
    const [, mnemonic = "", operands = ""] = /^([^ ]+) ?(.*)/.exec(text.toLowerCase()) ?? [];
    const macro = (texts.length > 1 ? texts[0] : wholeName).toLowerCase();
    const line: Disassembly = { mnemonic, operands, macro, isVector: result.vectorBytes > 0, bits };
    const architecture = this.architectureOf(line, texts.length > 1, body.startsWith("   "));
    if (architecture === "aarch64" && macro === "") {
      line.isStandard = this.isStandard ||= isStandardAssembly(line);
    }
    let decoded = DECODERS[architecture](line);
    if (bits !== undefined && !agrees(architecture, decoded, bits)) {
      throw this.recorder.notThisProgram(`it has another instruction for "${text}"`);
    }
    const namesMemory = result.address !== undefined || /Mem|Load|Store/i.test(opClass);
    const isUndecoded = namesMemory && (decoded.kind === "compute" || decoded.kind === "unknown");
    if (isUndecoded) {
      const onlyLoads = /Read|Load/i.test(opClass) && !mnemonic.startsWith("amo");
      decoded = onlyLoads
        ? instruction("load")
        : instruction("store", { doubtfulBytes: WIDEST_STORE });
    }
    return { instruction: decoded, architecture, isUndecoded, text };
  }

  private architectureOf(
    line: Disassembly,
    namesMacro: boolean,
    isIndented: boolean,
  ): Architecture {
    const { program } = this.recorder;
    const last = this.architecture ?? program?.architecture;
    this.isSurelyAarch64 ||= AARCH64_REGISTER.test(line.operands.replace(/<.*/, ""));
    const shown = namesMacro
      ? "x86"
      : shownArchitecture(line, isIndented, last, this.isSurelyAarch64);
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
    return program.architecture === "x86"
      ? undefined
      : (program.valueAt(pc, 4) as number | undefined);
  }
}

const ANNOUNCEMENT = instruction("hint");

function macroForm(body: string): Form | undefined {
  const text = squeezed(body);
  if (NEEDS_RESULT.test(text) || /\b[AD]=/.test(text)) return undefined;
  return { instruction: ANNOUNCEMENT, architecture: "riscv", isUndecoded: false, text };
}

function shownArchitecture(
  line: Disassembly,
  isIndented: boolean,
  last: Architecture | undefined,
  isSurelyAarch64: boolean,
): Architecture {
  const { mnemonic } = line;
  const operands = line.operands.replace(/<.*/, "");
  if (last === "x86" || /^(?:\w+\.)?[lms]fence$|^syscall$/.test(mnemonic)) return "x86";
  if (AARCH64_REGISTER.test(operands)) return "aarch64";
  const isOldBarrier = /^d[ms]b/.test(mnemonic) && operands === "#0";
  if ((isOldBarrier || ARM32_REGISTER.test(operands)) && !isSurelyAarch64) return "arm32";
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
