// RISC-V instructions from their bits: G with the compressed, Zabha, Zacas, Zalasr and Zcb ones.
import {
  instruction,
  NO_REGISTER,
  type Instruction,
  type Kind,
  type Operator,
} from "../instruction.js";
import { atomicMarks, FENCE_TSO_MARKS, marksOfFence } from "./ordering.js";
import { FIRST_FLOAT_REGISTER as FLOAT, REGISTER_NAMES as NAMES } from "./register-names.js";

const SP = 2;
const RA = 1;
const LETTERS = "bhwdq";

/** By bits 27 to 31. */
const ATOMIC_OPERATORS: Record<number, Operator | undefined> = {
  0: "add",
  1: "swap",
  4: "xor",
  5: "cas",
  8: "or",
  12: "and",
  16: "min",
  20: "max",
  24: "minu",
  28: "maxu",
};

const field = (bits: number, low: number, count: number): number =>
  (bits >>> low) & ((1 << count) - 1);

/** `xlen` is 32 or 64. Only accesses and fences get a `text`. */
export function decodeBits(bits: number, xlen: number): Instruction {
  if ((bits & 3) === 3) return decodeFull(bits);
  return Object.assign(decodeCompressed(bits & 0xffff, xlen), { length: 2 });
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
      return funct3 === 0 ? decodeFence(bits) : instruction("compute");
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
      return compute(FLOAT + rd, FLOAT + rs1, FLOAT + rs2, FLOAT + field(bits, 27, 5));
    case 0x53:
      return decodeFloat(field(bits, 27, 5), rd, rs1, rs2);
    case 0x73:
      return funct3 === 0 ? instruction("unknown") : compute(rd);
    default:
      return instruction("unknown");
  }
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
    const marks = atomicMarks(acquire, release);
    return instruction(kind, { sources: [rs1], width: 1 << size, marks, text, ...fields });
  };
  const operator = ATOMIC_OPERATORS[funct5];
  if (size > 3) return instruction("unknown");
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
