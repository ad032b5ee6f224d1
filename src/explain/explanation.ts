import type { ModelName } from "../models/table.js";
import type { Edge, Result } from "../engine/result.js";

/** What takes a value from memory: the id of a load, or the final value of an address. */
export type Reader = number | { final: string };

/**
 * Two stores to one address that can only be in this order. The path leads from `earlier` to
 * `later`, or to a load that returns the value of `later`.
 */
export interface StoreOrder {
  earlier: number;
  later: number;
  path: Edge[];
}

/** Each store order may rest on those before it, and the cycle on all of them. */
export interface CycleArgument {
  kind: "cycle";
  storeOrders: StoreOrder[];
  cycle: Edge[];
}

/** Why there is no memory order, given what the enclosing cases assume. */
export type Argument =
  | CycleArgument
  | { kind: "unwritten-value"; reader: Reader }
  /** The first case has the stores in this order, and the second in the other. */
  | { kind: "store-cases"; stores: [number, number]; cases: [Argument, Argument] }
  /** A case for each store that could have given the reader its value. */
  | { kind: "source-cases"; reader: Reader; sources: (number | "init")[]; cases: Argument[] };

export interface Proof {
  version: 1;
  argument: Argument;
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
  | "value from nowhere";

export interface Explanation {
  /** The ids of operations that violate the model by themselves, ascending. */
  core: number[];
  /** The addresses whose final values belong to the core. */
  coreFinals: string[];
  /** Whether every part of the core is known to be needed. False when time ran out. */
  minimal: boolean;
  /** For sc, tso, pso and wmo, unless a limit was reached. */
  proof?: Proof;
  pattern?: Pattern;
  /** The strongest of sc, tso, pso, wmo and pow that allows the core: null if none does. */
  coreAllowedBy?: ModelName | null;
}

export type InconsistentResult = Extract<Result, { verdict: "inconsistent" }>;
export type ExplainedViolation = InconsistentResult & Explanation;
export type ExplainedResult = Exclude<Result, InconsistentResult> | ExplainedViolation;
