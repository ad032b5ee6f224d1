// The bits of the `marks` column. An operation with none is a plain access or a full fence.

export const ACQUIRE_MARK = 1 << 0;
export const RELEASE_MARK = 1 << 1;
/** The acquire or release is RCpc, as Arm's LDAPR is. Without this it is RCsc. */
export const WEAK_MARK = 1 << 2;
/** An atomic that discards what it loads, as Arm's STADD does. */
export const NO_RETURN = 1 << 3;
/** The trace does not show the value, whose column holds 0. */
export const LOADED_UNKNOWN = 1 << 4;
export const STORED_UNKNOWN = 1 << 5;

// The pairs, earlier and then later, that a fence leaves unordered.
export const PASSES_LOAD_LOAD = 1 << 6;
export const PASSES_LOAD_STORE = 1 << 7;
export const PASSES_STORE_LOAD = 1 << 8;
export const PASSES_STORE_STORE = 1 << 9;
export const PASSES_ALL =
  PASSES_LOAD_LOAD | PASSES_LOAD_STORE | PASSES_STORE_LOAD | PASSES_STORE_STORE;
/** Arm's ISB. It also has PASSES_ALL, since it orders nothing without a dependency. */
export const INSTRUCTION_BARRIER = 1 << 10;

// Bits 11 to 13 hold the size of the parts that an access falls into, if it states one.
const SPLIT_SHIFT = 11;

export function splitMarks(bytes: number): number {
  return (32 - Math.clz32(bytes)) << SPLIT_SHIFT;
}

/** 0 if the access states none. */
export function splitOf(marks: number): number {
  return (1 << (marks >> SPLIT_SHIFT)) >> 1;
}

/** Reads, writes or both. */
export type FenceSet = "r" | "w" | "rw";

/** A full fence has none of these. One set left out is `rw`. */
export interface FenceSets {
  /** The earlier accesses that it orders. */
  pred?: FenceSet;
  /** The later accesses that it orders. */
  succ?: FenceSet;
  /** In place of the sets: RISC-V's `fence.tso`, or Arm's instruction barrier. */
  variant?: "tso" | "isb";
}

export function fenceMarks({ pred = "rw", succ = "rw", variant }: FenceSets): number {
  if (variant === "tso") return PASSES_STORE_LOAD;
  if (variant === "isb") return PASSES_ALL | INSTRUCTION_BARRIER;
  return (
    (pred === "r" ? PASSES_STORE_LOAD | PASSES_STORE_STORE : 0) |
    (pred === "w" ? PASSES_LOAD_LOAD | PASSES_LOAD_STORE : 0) |
    (succ === "r" ? PASSES_LOAD_STORE | PASSES_STORE_STORE : 0) |
    (succ === "w" ? PASSES_LOAD_LOAD | PASSES_STORE_LOAD : 0)
  );
}

export function fenceSets(marks: number): FenceSets {
  const passes = (pairs: number): boolean => (marks & pairs) === pairs;
  const setWithout = (loadPairs: number, storePairs: number): FenceSet =>
    passes(loadPairs) ? "w" : passes(storePairs) ? "r" : "rw";
  if ((marks & PASSES_ALL) === 0) return {};
  if (marks & INSTRUCTION_BARRIER) return { variant: "isb" };
  if ((marks & PASSES_ALL) === PASSES_STORE_LOAD) return { variant: "tso" };
  return {
    pred: setWithout(PASSES_LOAD_LOAD | PASSES_LOAD_STORE, PASSES_STORE_LOAD | PASSES_STORE_STORE),
    succ: setWithout(PASSES_LOAD_LOAD | PASSES_STORE_LOAD, PASSES_LOAD_STORE | PASSES_STORE_STORE),
  };
}
