import type { Limit } from "../base/task.js";
import type { ModelChoice } from "../models/choice.js";
import type { Coverage } from "./coverage.js";

/** The stages of a check. */
export type Stage = "prepare" | "saturation" | "search" | "solverStart" | "solver";

export interface Stats {
  operations: number;
  threads: number;
  addresses: number;
  /** Milliseconds in each stage, and in all. */
  timeMs: Record<Stage | "total", number>;
  /** Pairs of writes to one address that saturation left unordered: all of them if it did not run. */
  openPairs: number;
  /** Dead ends that a search or solver met. */
  conflicts: number;
  /** States that a frontier search visited. */
  states: number;
}

/** Why one operation must come before another. */
export type EdgeReason =
  | "program-order"
  | "fence"
  | "dependency"
  | "reads-from"
  | "store-order"
  | "overwritten-by"
  | "final-value"
  | "synchronisation"
  | "window"
  | "real-time";

export interface Edge {
  from: number;
  to: number;
  reason: EdgeReason;
}

export interface Violation {
  /**
   * `cycle`: operations that must each come before the next. `no-order`: every choice of store
   * orders ends in a cycle. `unwritten-value`: a value that nobody stored. `forbidden-value`: a
   * value that was stored, but that the model does not let the load or the final state see.
   */
  kind: "cycle" | "no-order" | "unwritten-value" | "forbidden-value";
  message: string;
  /** The ids that the refutation rests on, ascending. Empty when the stage cannot tell. */
  operations: number[];
  cycle?: Edge[];
  /** @internal The load that went wrong, where one can be singled out. */
  suspect?: number;
}

/** A part of an operation that takes effect before the rest of it. */
export interface EarlyPart {
  id: number;
  /** The load of an atomic, or a byte of a misaligned access by its offset. */
  part: "load" | number;
  /** It comes before the operation at this index of the witness. */
  before: number;
}

/** What a check took for granted besides its model. Each is absent when it was not in use. */
export interface Assumptions {
  initial?: "unknown";
  window?: number;
  realTime?: true;
}

/** A decision, before the model's name and the stats are added. */
export type Outcome =
  | {
      verdict: "consistent";
      /** Every id, in an allowed memory order. Only models defined by one order give it. */
      witness?: number[];
      /** In memory order. Present when some operation of the witness is not one moment. */
      earlyParts?: EarlyPart[];
    }
  | { verdict: "inconsistent"; stage: Stage; violation: Violation };

export type Result = ModelChoice & {
  stats: Stats;
  /** What the check passed over, such as details that the model has no use for. */
  warnings?: string[];
  /** What the run exercised, for a consistent history that was checked with `coverage`. */
  coverage?: Coverage;
} & Assumptions &
  (Outcome | { verdict: "unknown"; reason: Limit; message: string });

export type Verdict = Result["verdict"];
