// RISC-V instructions from gem5's disassembly, which hides only that a fence is `fence.tso`.
import {
  instruction,
  NO_REGISTER,
  VECTOR_BYTES,
  WIDTH_OF_LETTER,
  type Disassembly,
  type Instruction,
  type Operator,
} from "../instruction.js";
import { decodeBits } from "./bits.js";
import { atomicMarks, FENCE_READS, FENCE_WRITES, marksOfFence } from "./ordering.js";
import { REGISTER_NAMES } from "./register-names.js";

const NUMBERS = new Map(REGISTER_NAMES.map((name, number) => [name, number]));
const RA = 1;

const PLAIN_ACCESS = /^(?:c_)?f?([ls])([bhwd])(?:u|sp)?$/;
const ATOMIC = /^(?:(lr|sc)|amo(add|swap|xor|or|and|minu?|maxu?))_([bhwd])/;
const BRANCH = /^(?:c_)?(?:b(?:eq|ne|lt|ge)[uz]?|jr?)$/;
const CALL = /^(?:c_)?jalr?$/;
const NO_EFFECT = /^(?:(?:c_)?nop|pause|prefetch|cbo_(?:clean|flush)|s?fence_(?:i|vma)|0x)/;
/** Compressed instructions that do not also read the register that they write. */
const OVERWRITES = /^c_(?:li|lui|mv|addi4spn)$/;
/** These also write a control register, whose value the log may show instead. */
const HIDES_RESULT = /^(?:[fv]|csr)/;

export function decodeRiscv(line: Disassembly): Instruction {
  const mnemonic = line.mnemonic.replaceAll(".", "_");
  const registers = (line.operands.match(/\b[a-z]\w*/g) ?? []).map(
    (name) => NUMBERS.get(name) ?? NO_REGISTER,
  );
  const decoded = decodeAccess(mnemonic, registers, line) ?? decodeOther(mnemonic, registers, line);
  if (mnemonic.startsWith("c_")) decoded.length = 2;
  return decoded;
}

function decodeAccess(
  mnemonic: string,
  registers: number[],
  { macro }: Disassembly,
): Instruction | undefined {
  const [first = NO_REGISTER, second = NO_REGISTER] = registers;
  const plain = PLAIN_ACCESS.exec(mnemonic);
  if (plain) {
    const fields = { sources: registers.slice(1), width: WIDTH_OF_LETTER[plain[2]] };
    if (plain[1] === "s") return instruction("store", { ...fields, data: first });
    return instruction("load", { ...fields, target: first, resultWidth: 8 });
  }
  const atomic = ATOMIC.exec(mnemonic);
  if (atomic) {
    const name = macro || mnemonic;
    const fields = {
      target: first,
      resultWidth: 8,
      sources: registers.slice(-1),
      width: WIDTH_OF_LETTER[atomic[3]],
      marks: atomicMarks(/[_.]aq/.test(name), /(?:[_.]|aq)rl/.test(name), atomic[1]),
    };
    if (atomic[1] === "lr") return instruction("load", { ...fields, pairing: "exclusive" });
    if (atomic[1] === "sc") {
      return instruction("store", {
        ...fields,
        data: second,
        pairing: "exclusive",
        shows: "status",
      });
    }
    return instruction("atomic", { ...fields, data: second, operator: atomic[2] as Operator });
  }
  const storesVector = /^vs(?:s?e|[uo]xei|s?seg|m_v|\dr)(?!t|xt)/.test(mnemonic);
  return storesVector ? instruction("store", { doubtfulBytes: VECTOR_BYTES }) : undefined;
}

function decodeOther(mnemonic: string, registers: number[], line: Disassembly): Instruction {
  const [target, ...sources] = registers;
  if (mnemonic === "ecall") return instruction("system call");
  if (NO_EFFECT.test(mnemonic)) return instruction("hint");
  if (mnemonic.startsWith("fence")) return decodeFence(mnemonic, line);
  if (BRANCH.test(mnemonic)) return instruction("branch", { sources: registers });
  if (CALL.test(mnemonic)) {
    const isShort = mnemonic.startsWith("c_");
    return instruction(
      "branch",
      isShort ? { target: RA, sources: registers } : { target: target ?? NO_REGISTER, sources },
    );
  }
  if (target === undefined) return instruction("unknown");
  if (mnemonic.startsWith("c_") && !OVERWRITES.test(mnemonic)) sources.push(target);
  return instruction("compute", {
    target,
    sources: /^(?:v|csr)/.test(mnemonic) ? [] : sources,
    resultWidth: HIDES_RESULT.test(mnemonic) ? 0 : 8,
  });
}

const FENCE_TSO_BITS = 0x8330000f;

function decodeFence(mnemonic: string, { operands, bits }: Disassembly): Instruction {
  if (mnemonic === "fence_tso" || bits === FENCE_TSO_BITS) return decodeBits(FENCE_TSO_BITS, 64);
  const [predecessors, successors = 0] = operands
    .split(",")
    .map((set) => (set.includes("r") ? FENCE_READS : 0) | (set.includes("w") ? FENCE_WRITES : 0));
  const marks = marksOfFence(predecessors, successors);
  return marks === undefined ? instruction("hint") : instruction("fence", { marks });
}
