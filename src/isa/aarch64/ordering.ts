// What AArch64's acquires, releases, atomics and barriers mean, in a log and in a litmus test.
import {
  ACQUIRE_MARK,
  fenceMarks,
  NO_RETURN,
  RELEASE_MARK,
  WEAK_MARK,
} from "../../history/marks.js";
import type { Operator } from "../instruction.js";

/** LDAPR. LDAR and STLR have ACQUIRE_MARK and RELEASE_MARK alone. */
export const ACQUIRE_PC_MARKS = ACQUIRE_MARK | WEAK_MARK;

export const ISB_MARKS = fenceMarks({ variant: "isb" });

/** By their part of a mnemonic. */
export const ATOMIC_OPERATORS: Record<string, Exclude<Operator, "cas">> = {
  swp: "swap",
  add: "add",
  clr: "clear",
  eor: "xor",
  set: "or",
  smin: "min",
  smax: "max",
  umin: "minu",
  umax: "maxu",
};

/** The marks of SWP, CAS, LDADD and their kin. One that loads into the zero register `discards`. */
export function atomicMarks(acquire: boolean, release: boolean, discards: boolean): number {
  return (discards ? NO_RETURN : acquire ? ACQUIRE_MARK : 0) | (release ? RELEASE_MARK : 0);
}

/** How a barrier's option ends: LD, ST, or neither. All threads share every domain. */
export type BarrierTypes = "loads" | "stores" | "all";

export function barrierMarks(barrier: "dmb" | "dsb", types: BarrierTypes): number {
  if (types === "loads") return fenceMarks({ pred: "r" });
  if (types === "stores") return fenceMarks({ pred: "w", succ: barrier === "dsb" ? "rw" : "w" });
  return fenceMarks({});
}
