// RISC-V instructions from their bits: G, C and H, with Zabha, Zacas, Zalasr, Zcb and Zilsd.
import { splitMarks } from "../../history/marks.js";
import {
  FFLAGS,
  FRM,
  instruction,
  NO_REGISTER,
  type ControlWrite,
  type Instruction,
  type Kind,
  type Operator,
} from "../instruction.js";
import { atomicMarks, FENCE_TSO_MARKS, marksOfFence } from "./ordering.js";
import { FIRST_FLOAT_REGISTER as FLOAT, REGISTER_NAMES as NAMES } from "./register-names.js";

const SP = 2;
const RA = 1;
const DYNAMIC_ROUNDING = 7;
const LETTERS = "bhwdq";
/** The manual leaves it open. This is what Spike and most cores have. */
const CACHE_BLOCK_BYTES = 64;
/** By bits 12 and 13. */
const CONTROL_EFFECTS = ["none", "replace", "set", "clear"] as const;

/** By bits 27 to 31. */
const ATOMIC_OPERATORS: Record<number, Operator | undefined> = {
  0: "add",
  1: "swap",
  4: "xor",
  5: "cas",
  8: "or",
  9: "swap",
  12: "and",
  16: "min",
  20: "max",
  24: "minu",
  28: "maxu",
};

const field = (bits: number, low: number, count: number): number =>
  (bits >>> low) & ((1 << count) - 1);

/**
 * `xlen` is 32 or 64. `hasPairs` says that RV32 moves 8 bytes in pairs of integer registers, for
 * which Zclsd reuses the bits of `c.flw` and `c.fsw`. Only accesses and fences get a `text`.
 */
export function decodeBits(bits: number, xlen: number, hasPairs = false): Instruction {
  const isFull = (bits & 3) === 3;
  const decoded = isFull ? decodeFull(bits) : decodeCompressed(bits & 0xffff, hasPairs ? 64 : xlen);
  if (!isFull) decoded.length = 2;
  if (8 * decoded.width <= xlen) return decoded;
  const { kind, target, data, width } = decoded;
  if ((kind === "store" ? data : target) >= FLOAT) decoded.marks |= splitMarks(1);
  else if (hasPairs || width === 16) {
    decoded.usesPairs = true;
    if (kind !== "atomic") decoded.marks |= splitMarks(4);
    if (kind !== "store" && target !== 0) decoded.clobbers = target + 1;
  }
  return decoded;
}

function decodeFull(bits: number): Instruction {
  const [rd, funct3, rs1, rs2] = [
    field(bits, 7, 5),
    field(bits, 12, 3),
    field(bits, 15, 5),
    field(bits, 20, 5),
  ];
  const loadOffset = bits >> 20;
  const storeOffset = ((bits >> 25) << 5) | rd;
  const isScalarFloat = funct3 >= 1 && funct3 <= 4;
  switch (bits & 0x7f) {
    case 0x03:
      return funct3 === 7
        ? instruction("unknown")
        : load(rd, funct3 & 3, rs1, loadOffset, funct3 > 3);
    case 0x07:
      return isScalarFloat ? load(FLOAT + rd, funct3, rs1, loadOffset) : instruction("compute");
    case 0x23:
      return funct3 > 3 ? instruction("unknown") : store(rs2, funct3, rs1, storeOffset);
    case 0x27:
      return isScalarFloat ? store(FLOAT + rs2, funct3, rs1, storeOffset) : instruction("compute");
    case 0x2f:
      return decodeAtomic(bits, rd, funct3, rs1, rs2);
    case 0x0f:
      if (funct3 === 0) return decodeFence(bits);
      return funct3 === 2 && loadOffset === 4
        ? instruction("compute", { doubtfulBytes: CACHE_BLOCK_BYTES })
        : instruction("hint");
    case 0x13:
    case 0x1b:
      return compute(rd, rs1);
    case 0x33:
    case 0x3b:
      return compute(rd, rs1, rs2);
    case 0x17:
    case 0x37:
      return compute(rd);
    case 0x63:
      return branch(NO_REGISTER, rs1, rs2);
    case 0x67:
      return branch(rd, rs1);
    case 0x6f:
      return branch(rd);
    case 0x43:
    case 0x47:
    case 0x4b:
    case 0x4f:
      return rounding(
        compute(FLOAT + rd, FLOAT + rs1, FLOAT + rs2, FLOAT + field(bits, 27, 5)),
        funct3,
      );
    case 0x53: {
      const decoded = decodeFloat(field(bits, 27, 5), rd, rs1, rs2);
      return mayRaiseFlags(field(bits, 27, 5), field(bits, 25, 2), rs2)
        ? rounding(decoded, funct3)
        : decoded;
    }
    case 0x73:
      if (funct3 === 4 && bits >>> 28 === 6) return decodeGuestAccess(bits, rd, rs1, rs2);
      return (funct3 & 3) === 0 ? instruction("unknown") : decodeControl(bits, rd, funct3, rs1);
    default:
      return instruction("unknown");
  }
}

/** The hypervisor's `hlv`, `hlvx` and `hsv`. */
function decodeGuestAccess(bits: number, rd: number, rs1: number, rs2: number): Instruction {
  const size = field(bits, 26, 2);
  const stores = field(bits, 25, 1) === 1;
  const name = stores ? "hsv" : rs2 === 3 ? "hlvx" : "hlv";
  const letters = LETTERS[size] + (stores || rs2 === 0 ? "" : "u");
  const access = stores ? store(rs2, size, rs1, 0) : load(rd, size, rs1, 0);
  access.text = `${name}.${letters} ${NAMES[stores ? rs2 : rd]}, (${NAMES[rs1]})`;
  return access;
}

function decodeControl(bits: number, rd: number, funct3: number, rs1: number): Instruction {
  const effect = CONTROL_EFFECTS[funct3 & 3];
  const control: ControlWrite = {
    number: bits >>> 20,
    source: funct3 > 4 ? 0 : rs1,
    effect: effect !== "replace" && rs1 === 0 ? "none" : effect,
  };
  return instruction("compute", { target: rd, control });
}

function decodeFloat(funct5: number, rd: number, rs1: number, rs2: number): Instruction {
  if (funct5 <= 5) return compute(FLOAT + rd, FLOAT + rs1, FLOAT + rs2);
  if (funct5 === 8 || funct5 === 11) return compute(FLOAT + rd, FLOAT + rs1);
  if (funct5 === 20) return compute(rd, FLOAT + rs1, FLOAT + rs2);
  if (funct5 === 24 || funct5 === 28) return compute(rd, FLOAT + rs1);
  // With another rs2, this is Zfa's load of a constant.
  if (funct5 === 26 || (funct5 === 30 && rs2 === 0)) return compute(FLOAT + rd, rs1);
  return instruction("unknown");
}

/** Moves and changes of sign raise none. Conversions that are always exact are left out too. */
function mayRaiseFlags(funct5: number, format: number, rs2: number): boolean {
  if (funct5 === 8) return format === 0 && rs2 === 1;
  if (funct5 === 26) return format === 0 || (format === 1 && rs2 >= 2);
  return funct5 !== 4 && funct5 < 28;
}

function rounding(decoded: Instruction, mode: number): Instruction {
  return Object.assign(decoded, {
    floatControls: mode === DYNAMIC_ROUNDING ? FFLAGS | FRM : FFLAGS,
  });
}

function decodeAtomic(
  bits: number,
  rd: number,
  size: number,
  rs1: number,
  rs2: number,
): Instruction {
  const funct5 = field(bits, 27, 5);
  const [acquire, release] = [field(bits, 26, 1) === 1, field(bits, 25, 1) === 1];
  const order = `${acquire || release ? "." : ""}${acquire ? "aq" : ""}${release ? "rl" : ""}`;
  const access = (kind: Kind, name: string, fields: Partial<Instruction>): Instruction => {
    const registers = [fields.target, fields.data].flatMap((number) => NAMES[number ?? -1] ?? []);
    const text = `${name}${LETTERS[size]}${order} ${registers.join(", ")}, (${NAMES[rs1]})`;
    const marks = atomicMarks(acquire, release, name.slice(0, -1));
    return instruction(kind, { sources: [rs1], width: 1 << size, marks, text, ...fields });
  };
  const operator = ATOMIC_OPERATORS[funct5];
  if (size > (operator === "cas" ? 4 : 3)) return instruction("unknown");
  if (operator) return access("atomic", `amo${operator}.`, { target: rd, data: rs2, operator });
  if (funct5 === 2) return access("load", "lr.", { target: rd, pairing: "exclusive" });
  if (funct5 === 3) {
    return access("store", "sc.", { target: rd, data: rs2, pairing: "exclusive", shows: "status" });
  }
  if (funct5 === 6) return access("load", "l", { target: rd });
  return funct5 === 7 ? access("store", "s", { data: rs2 }) : instruction("unknown");
}

function decodeFence(bits: number): Instruction {
  if (bits >>> 20 === 0x833) {
    return instruction("fence", { marks: FENCE_TSO_MARKS, text: "fence.tso" });
  }
  const sets = [field(bits, 24, 4), field(bits, 20, 4)];
  const marks = marksOfFence(sets[0], sets[1]);
  const names = sets.map((set) => [..."iorw"].filter((_, place) => set & (8 >> place)).join(""));
  const text = `fence ${names.join(", ")}`;
  return marks === undefined ? instruction("hint") : instruction("fence", { marks, text });
}

function decodeCompressed(bits: number, xlen: number): Instruction {
  const quadrant = bits & 3;
  const funct3 = bits >>> 13;
  const [rd, rs2] = [field(bits, 7, 5), field(bits, 2, 5)];
  const [upper, lower] = [8 + (rd & 7), 8 + (rs2 & 7)];
  if (quadrant !== 1 && (funct3 & 3) !== 0) return decodeCompressedAccess(bits, xlen);
  if (quadrant === 0) {
    return funct3 === 0 ? compute(lower, SP) : decodeNarrowAccess(bits, upper, lower);
  }
  if (quadrant === 2) {
    const isLinked = field(bits, 12, 1) === 1;
    if (funct3 === 0) return compute(rd, rd);
    if (rs2 !== 0) return isLinked ? compute(rd, rd, rs2) : compute(rd, rs2);
    return rd === 0 ? instruction("unknown") : branch(isLinked ? RA : NO_REGISTER, rd);
  }
  switch (funct3) {
    case 0:
      return compute(rd, rd);
    case 1:
      return xlen === 32 ? branch(RA) : compute(rd, rd);
    case 2:
      return compute(rd);
    case 3:
      // With no constant, it is kept for other uses, such as a push to the shadow stack.
      if ((bits & 0x107c) === 0) return instruction("unknown");
      return rd === SP ? compute(SP, SP) : compute(rd);
    case 4: {
      const isUnary = field(bits, 10, 2) !== 3 || (bits & 0x1060) === 0x1060;
      return isUnary ? compute(upper, upper) : compute(upper, upper, lower);
    }
    case 5:
      return branch(NO_REGISTER);
    default:
      return branch(NO_REGISTER, upper);
  }
}

function decodeCompressedAccess(bits: number, xlen: number): Instruction {
  const form = field(bits, 13, 2);
  const isFloat = form === 1 || (form === 3 && xlen === 32);
  const size = form === 2 || (form === 3 && xlen === 32) ? 2 : 3;
  const stores = bits >>> 15 === 1;
  const bank = isFloat ? FLOAT : 0;
  // An offset's bits from 6 upwards are kept in those low places that its alignment frees.
  const unfolded = (folded: number): number =>
    ((folded >> size) << size) | (field(folded, 0, size) << 6);
  if ((bits & 3) === 0) {
    const low = size === 2 ? (field(bits, 6, 1) << 2) | field(bits, 5, 1) : field(bits, 5, 2);
    const offset = unfolded((field(bits, 10, 3) << 3) | low);
    return (stores ? store : load)(
      bank + 8 + field(bits, 2, 3),
      size,
      8 + field(bits, 7, 3),
      offset,
    );
  }
  if (stores) return store(bank + field(bits, 2, 5), size, SP, unfolded(field(bits, 7, 6)));
  const offset = unfolded((field(bits, 12, 1) << 5) | field(bits, 2, 5));
  return load(bank + field(bits, 7, 5), size, SP, offset);
}

/** Zcb's loads and stores of one or two bytes. */
function decodeNarrowAccess(bits: number, base: number, register: number): Instruction {
  const form = field(bits, 10, 3);
  const size = form & 1;
  const lastBit = field(bits, 6, 1);
  const offset = (field(bits, 5, 1) << 1) | (size === 0 ? lastBit : 0);
  if (form > 3) return instruction("unknown");
  if (form > 1) return store(register, size, base, offset);
  return load(register, size, base, offset, size === 0 || lastBit === 0);
}

function load(
  target: number,
  size: number,
  base: number,
  offset: number,
  unsigned = false,
): Instruction {
  const text = accessText(`l${LETTERS[size]}${unsigned ? "u" : ""}`, target, base, offset);
  return instruction("load", { target, sources: [base], width: 1 << size, text });
}

function store(data: number, size: number, base: number, offset: number): Instruction {
  const text = accessText(`s${LETTERS[size]}`, data, base, offset);
  return instruction("store", { data, sources: [base], width: 1 << size, text });
}

function accessText(name: string, register: number, base: number, offset: number): string {
  return `${register >= FLOAT ? "f" : ""}${name} ${NAMES[register]}, ${offset}(${NAMES[base]})`;
}

function compute(target: number, ...sources: number[]): Instruction {
  return instruction("compute", { target, sources });
}

/** The link register does not depend on where the jump goes. */
function branch(link: number, ...sources: number[]): Instruction {
  return instruction("branch", { target: link, sources });
}
