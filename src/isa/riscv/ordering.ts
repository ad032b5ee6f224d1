// RISC-V's aq and rl bits and its fences, as the marks of a history.
import { ACQUIRE_MARK, fenceMarks, RELEASE_MARK, WEAK_MARK } from "../../history/marks.js";

/** The marks of an AMO, `lr` or `sc`, which are RCsc. `lr.rl` and `sc.aq` have none. */
export function atomicMarks(acquire: boolean, release: boolean, name = "amo"): number {
  if ((name === "lr" && !acquire) || (name === "sc" && !release)) return 0;
  return (acquire ? ACQUIRE_MARK : 0) | (release ? RELEASE_MARK : 0);
}

/** The marks of a litmus test's `lw.aq` or `sw.rl`, which herd takes for RCpc. */
export function plainMarks(acquire: boolean, release: boolean): number {
  return acquire || release ? atomicMarks(acquire, release) | WEAK_MARK : 0;
}

export const FENCE_TSO_MARKS = fenceMarks({ variant: "tso" });

/** The bits of a fence's set, as the instruction holds them. Those for devices lie above. */
export const FENCE_READS = 2;
export const FENCE_WRITES = 1;

const SET_NAMES = [undefined, "w", "r", "rw"] as const;

/** The marks of `fence pred, succ`, or undefined if it orders no accesses of memory. */
export function marksOfFence(predecessors: number, successors: number): number | undefined {
  const pred = SET_NAMES[predecessors & (FENCE_READS | FENCE_WRITES)];
  const succ = SET_NAMES[successors & (FENCE_READS | FENCE_WRITES)];
  return pred && succ && fenceMarks({ pred, succ });
}
