// AArch64 loads, stores and atomics from gem5's disassembly. It names `x` registers in accesses of
// both 4 and 8 bytes, and gives floating-point registers the names of integer ones. Standard
// assembly names each truly, and in exclusives and atomics has the first two the other way round.
import { ACQUIRE_MARK, RELEASE_MARK } from "../../history/marks.js";
import {
  instruction,
  NO_REGISTER,
  VECTOR_BYTES,
  WIDTH_OF_LETTER,
  ZERO_REGISTER,
  type Disassembly,
  type Instruction,
} from "../instruction.js";
import { decodeAccessBits } from "./bits.js";
import { registersIn } from "./gem5-registers.js";
import { ACQUIRE_PC_MARKS, ATOMIC_OPERATORS, atomicMarks } from "./ordering.js";

type Fields = Partial<Instruction>;

const SINGLE = /^(ld|st)(?:(ap|a|l)?(x)?|[ut])r(s)?([bhw])?$/;
const ATOMIC = /^(?:(swp|cas)|(ld|st)(add|clr|eor|set|[su]m(?:in|ax)))(a|l|al|la)?([bh])?$/;
/** The size of the block that `dc zva` clears is fixed in gem5. */
const ZEROED_BLOCK_BYTES = 64;

/** Undefined for an instruction that is not known to be an access. */
export function decodeAccess(line: Disassembly): Instruction | undefined {
  const { mnemonic, operands } = line;
  // The registers of a scalable vector have no one width.
  if (line.isStandard && /^(?:ld|st)r$/.test(mnemonic) && /^[zp]/.test(operands))
    return decodeWide(line, []);
  const bracket = operands.includes("[") ? operands.indexOf("[") : operands.length;
  const registers = [...registersIn(operands.slice(0, bracket)), NO_REGISTER, NO_REGISTER];
  if (line.isStandard && (/^stl?xr/.test(mnemonic) || ATOMIC.test(mnemonic))) {
    [registers[0], registers[1]] = [registers[1], registers[0]];
  }
  const sources = registersIn(operands.slice(bracket));
  const decoded =
    decodeSingle(line, registers) ??
    decodeAtomic(line, registers) ??
    decodeMicroOp(mnemonic, registers) ??
    decodeWide(line, registers);
  if (decoded) decoded.sources = sources;
  return decoded;
}

function decodeSingle(line: Disassembly, [first, second]: number[]): Instruction | undefined {
  const match = SINGLE.exec(line.mnemonic);
  if (!match) return undefined;
  const [, direction, ordering, exclusive, signed, letter] = match;
  const bits = line.bits === undefined ? undefined : decodeAccessBits(line.bits);
  const isVector = bits?.isVector ?? line.isVector;
  const fields: Fields = {
    ...sizeOf(line, letter),
    marks: { a: ACQUIRE_MARK, ap: ACQUIRE_PC_MARKS, l: RELEASE_MARK }[ordering] ?? 0,
    pairing: exclusive ? "exclusive" : undefined,
  };
  const register = isVector ? NO_REGISTER : first;
  if (direction === "ld") {
    // Only the bits tell how far a narrow signed value is extended.
    const extendedWidth = bits ? (bits.extendsToWord ? 4 : 8) : 0;
    const resultWidth = signed && letter !== "w" ? extendedWidth : 8;
    return instruction("load", { ...fields, target: register, resultWidth });
  }
  // gem5 puts the status register of a store-exclusive second.
  const status: Fields = exclusive ? { target: second, shows: "nothing" } : {};
  return instruction("store", { ...fields, data: register, ...status });
}

function decodeAtomic(line: Disassembly, [first, second]: number[]): Instruction | undefined {
  const match = ATOMIC.exec(line.mnemonic);
  if (!match) return undefined;
  const [, exchange, direction, arithmetic, ordering = "", letter] = match;
  // gem5 names Rt and then Rs. Only CAS loads into Rs.
  const [target, data] = exchange === "cas" ? [second, first] : [first, second];
  const discards = direction === "st" || target === ZERO_REGISTER;
  return instruction("atomic", {
    ...sizeOf(line, letter),
    target,
    data,
    operator: exchange === "cas" ? exchange : ATOMIC_OPERATORS[exchange ?? arithmetic],
    picks: exchange === "cas",
    marks: atomicMarks(ordering.includes("a"), ordering.includes("l"), discards),
    shows: "nothing",
  });
}

function sizeOf(line: Disassembly, letter: string | undefined): Fields {
  const { mnemonic, operands, bits } = line;
  if (letter) return { width: WIDTH_OF_LETTER[letter] };
  const access = bits === undefined ? undefined : decodeAccessBits(bits);
  if (access) {
    const prefix = (access.isVector ? " bh s   d       q" : "    w   x")[access.width];
    const named = operands.replace(/^[^[]*/, (registers) => registers.replace(/\b[wx]/g, prefix));
    return { width: access.width, text: `${mnemonic} ${named}` };
  }
  if (line.isStandard) {
    const register = operands.split(", ")[/^stl?xr/.test(mnemonic) ? 1 : 0];
    return { width: { ...WIDTH_OF_LETTER, s: 4, x: 8 }[register?.[0]] ?? 0 };
  }
  if (operands.startsWith("w")) {
    // gem5 has this name for the floating-point registers of 1 and 2 bytes.
    const mayBeFloat = line.isVector || /^stu?r$/.test(mnemonic);
    return mayBeFloat ? { width: 1, doubtfulBytes: 3 } : { width: 4 };
  }
  // An index, and an offset that is not unscaled, count in units of the width.
  const shift = /(?:lsl|xt[wx]) #([23])\]$/.exec(operands)?.[1];
  if (shift) return { width: 1 << Number(shift) };
  const offset = /^(?:ld|st)r$/.test(mnemonic) && /\[\w+, #(\d+)\]$/.exec(operands);
  return offset && Number(offset[1]) % 8 === 4 ? { width: 4 } : { width: 4, doubtfulBytes: 4 };
}

/** The pieces of a pair or of a 16-byte register. A load of two registers shows the second. */
function decodeMicroOp(mnemonic: string, [first, second]: number[]): Instruction | undefined {
  const pair = (width: number, fields: Fields = {}): Instruction =>
    instruction("load", { width, offset: width, ...fields });
  const integers = { clobbers: first, target: second, resultWidth: 8 };
  switch (mnemonic.replace(/(?:x[ilr]|reg|_lit_)?_uop$/, "_")) {
    case "ldr_":
      return instruction("load", { width: 8, target: first, resultWidth: 8 });
    case "ldrfp_":
      return instruction("load", { width: 8 });
    case "ldfp16_":
      return instruction("load", { width: 16 });
    case "ldp_":
      return pair(8, integers);
    case "ldrdu_":
    case "ldrds_":
      return pair(4, integers);
    case "ldp_fp8_":
    case "ldrdfp_":
    case "mem_neon_uopld":
      return instruction("load");
    case "str_":
      return instruction("store", { width: 8, data: first });
    case "strd_":
    case "strfp_":
    case "strdfp_":
    case "strqbfp_":
    case "strqtfp_":
      return instruction("store", { width: 8 });
    case "mem_neon_uopst":
      return instruction("store", { doubtfulBytes: 16 });
    default:
      return undefined;
  }
}

/** Blocks, scalable vectors, and atomics on pairs of registers. */
function decodeWide(
  { mnemonic, operands }: Disassembly,
  [first, second]: number[],
): Instruction | undefined {
  if (mnemonic === "dc" && operands.startsWith("zva")) {
    return instruction("store", {
      width: ZEROED_BLOCK_BYTES,
      data: ZERO_REGISTER,
      shows: "nothing",
    });
  }
  if (/^(?:stl?xp|casp|lda?xp)/.test(mnemonic)) {
    const fields = { target: first, clobbers: second, doubtfulBytes: 16 };
    return instruction(mnemonic.startsWith("ld") ? "load" : "store", fields);
  }
  if (!/^(?:ld|st)/.test(mnemonic) || !/^\{? ?[zp]\d/.test(operands)) return undefined;
  return instruction(mnemonic.startsWith("ld") ? "load" : "store", { doubtfulBytes: VECTOR_BYTES });
}
