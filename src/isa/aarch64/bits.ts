// What the bits of an AArch64 instruction say that gem5's disassembly leaves out.
import type { BarrierTypes } from "./ordering.js";

export interface AccessBits {
  /** The bytes of one register, or 0 for an instruction that moves a structure of vectors. */
  width: number;
  /** The register is a floating-point or vector one. */
  isVector: boolean;
  /** It loads a signed value into a 32-bit register. */
  extendsToWord: boolean;
}

/** Undefined unless the instruction is a load, a store or an atomic. SVE's are left out. */
export function decodeAccessBits(bits: number): AccessBits | undefined {
  if ((bits & 0x0a000000) !== 0x08000000) return undefined;
  const size = bits >>> 30;
  const isVector = (bits & (1 << 26)) !== 0;
  const opc = (bits >>> 22) & 3;
  const access = (width: number, extendsToWord = false): AccessBits => ({
    width,
    isVector,
    extendsToWord,
  });
  switch ((bits >>> 28) & 3) {
    case 0:
      return access(isVector ? 0 : 1 << size);
    case 1: {
      const isLiteral = (bits & (1 << 24)) === 0;
      if (!isLiteral) return access(1 << size, opc === 3);
      return access(isVector ? 4 << size : size === 1 ? 8 : 4);
    }
    case 2:
      return access(isVector ? 4 << size : size === 2 ? 8 : 4);
    default:
      return isVector ? access(opc >= 2 ? 16 : 1 << size) : access(1 << size, opc === 3);
  }
}

const DOMAINS = ["osh", "nsh", "ish", ""];
const TYPES = [undefined, "loads", "stores", "all"] as const;

/** The option of a DMB or DSB. It has no `types` if it is a barrier against speculation only. */
export function decodeBarrierBits(bits: number): { types?: BarrierTypes; option: string } {
  const types = (bits >>> 8) & 3;
  const option = DOMAINS[(bits >>> 10) & 3] + ["", "ld", "st", ""][types];
  return { types: TYPES[types], option: option || "sy" };
}

/** Whether a conditional branch leads to the next instruction, taken or not. */
export function branchesToNext(bits: number): boolean {
  return ((bits >>> 5) & 0x7ffff) === 1;
}
