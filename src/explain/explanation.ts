import type { ModelName } from "../models/table.js";
import type { Edge, Result } from "../engine/result.js";

/** What takes a value from memory: the id of a load, or the final value of an address. */
export type Reader = number | { final: string };

/** What a reader takes from the bytes that start at an offset. Left out, the offset is 0. */
export interface Reading {
  reader: Reader;
  byte?: number;
}

/**
 * A part of an operation that has its own place in memory order: the load of an atomic, a byte of a
 * misaligned access, or the bytes that a wide load may take from its own thread.
 */
export type OperationPart = "load" | `byte ${number}` | `forwarded byte ${number}`;

export interface ProofEdge extends Edge {
  /** The name of the model's rule that keeps this order. */
  rule?: string;
  fromPart?: OperationPart;
  toPart?: OperationPart;
  /** For `overwritten-by`: the store whose value is overwritten. */
  source?: number | "init";
  /** The load that the edge is about, where the rule puts another operation in its place. */
  through?: number;
}

/**
 * Two stores to one address that can only be in this order. The path leads from `earlier` to
 * `later`, or to a load that returns the value of `later`.
 */
export interface StoreOrder {
  earlier: number;
  later: number;
  laterPart?: OperationPart;
  path: ProofEdge[];
}

/** Each store order may rest on those before it, and the cycle on all of them. */
export interface CycleArgument {
  kind: "cycle";
  storeOrders: StoreOrder[];
  cycle: ProofEdge[];
}

/** Why there is no memory order, given what the enclosing cases assume. */
export type Argument =
  | CycleArgument
  | ({ kind: "unwritten-value" } & Reading)
  /** They have one source, whose value the trace does not show, and different values. */
  | { kind: "conflicting-values"; readings: [Reading, Reading] }
  /** The first case has the stores in this order, and the second in the other. */
  | {
      kind: "store-cases";
      stores: [number, number];
      parts?: (OperationPart | null)[];
      cases: [Argument, Argument];
    }
  /** A case for each store that could have given the reader its value. */
  | ({ kind: "source-cases"; sources: (number | "init")[]; cases: Argument[] } & Reading);

export interface Proof {
  /** 1 for sc, tso, pso and wmo, on a history with no details and a result with no assumptions. */
  version: 1 | 2;
  argument: Argument;
  /** The ids and final values that this is about, where they are not those of the core. */
  operations?: number[];
  finals?: string[];
}

export type Pattern =
  | "store buffering"
  | "message passing"
  | "load buffering"
  | "IRIW"
  | "write-to-read causality"
  | "read-read coherence"
  | "broken atomicity"
  | "lost store"
  | "value from the future"
  | "value from nowhere"
  | "torn value";

/** A load that returns an older value than a store's. */
export interface StaleLoad {
  load: number;
  missed: number;
  /** The load's time less the store's, or without times, their distance in operations. */
  age: number;
}

/** A guess, by the order of the log, at where each byte of a load's value came from. */
export interface ByteSources {
  load: number;
  /** From the lowest byte. Null where no recent store has it. */
  from: (number | "init" | null)[];
}

/** A violation that remains when those found before it are excused. */
export interface OtherViolation extends Pick<Explanation, "core" | "pattern" | "stale"> {
  /** Its suspect. */
  load: number;
  /** The suspect's program counter, if the log has it. */
  pc?: string;
}

/** The heart of a violation whose proof is missing or long. It proves nothing by itself. */
export interface Outline {
  /** The load that went wrong. */
  load: number;
  /** A store to its bytes that it must come after, and does not return. */
  missed: number;
  /** From that store to the load. Where several stores have a load's value, one stands for all. */
  chain: ProofEdge[];
}

/** An assumption of a check: the window, real time, or that memory starts at 0. */
export type Basis = "window" | "real-time" | "initial";

export interface Explanation {
  /** The ids of operations that violate the model by themselves, ascending. */
  core: number[];
  /** The addresses whose final values belong to the core. */
  coreFinals: string[];
  /** Whether every part of the core is known to be needed. False when a limit was reached. */
  minimal: boolean;
  /** For the models with one memory order, unless a limit was reached. */
  proof?: Proof;
  /**
   * What is shown where a core with every possible source would be large: a few operations, and why
   * they are forbidden with their likeliest sources. It is also `core` if it is forbidden as it stands.
   */
  localCore?: { operations: number[]; argument?: Argument };
  outline?: Outline;
  /** The greatest age first. That load is often the one that went wrong. */
  stale?: StaleLoad[];
  byteSources?: ByteSources;
  /** With `keepGoing`: in the order of the log. It is not `complete` if a limit was reached. */
  others?: { violations: OtherViolation[]; complete: boolean };
  pattern?: Pattern;
  /** The assumptions without which the model would not have this violation, if there are any. */
  restsOn?: Basis[];
  /** The strongest of sc, tso, pso, wmo and pow that allows the core: null if none does. */
  coreAllowedBy?: ModelName | null;
}

export type InconsistentResult = Extract<Result, { verdict: "inconsistent" }>;
export type ExplainedViolation = InconsistentResult & Explanation;
export type ExplainedResult = Exclude<Result, InconsistentResult> | ExplainedViolation;
