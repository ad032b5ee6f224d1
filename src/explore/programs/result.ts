import type { Limit } from "../../base/task.js";
import type { History } from "../../history/history.js";
import type { Place } from "../../history/input-error.js";
import type { Address, Value } from "../../history/operations.js";
import type { MemoryOrderName } from "../../models/table.js";

/** An operation of a counterexample. Steps name each other by their index in `steps`. */
export interface RunStep extends Place {
  /** In the counterexample. */
  id: number;
  thread: number;
  /** Such as "store flag = 1". */
  text: string;
  /** The step whose value it loaded. */
  source?: number | "init";
  /** The last step that comes before it in its thread, but after it in memory order. */
  passes?: number;
}

/** A value that a thread spins on, and that nothing will change. */
export interface Wait extends Place {
  thread: number;
  address: Address;
  value: Value;
  /** Absent for an initial value. */
  storedBy?: number;
}

export type Cause =
  | {
      reason: "check";
      returns: unknown[];
      /** What `check` threw, if it did. */
      error?: unknown;
    }
  | { reason: "throw"; thread: number; error: unknown }
  | { reason: "deadlock"; waits: Wait[] };

export type Failure = Cause & {
  message: string;
  counterexample: History;
  /** Its operations in a memory order that strays from program order only where it must. */
  steps: RunStep[];
  /** By thread, such as "thread 0 (writer)". */
  threadNames: string[];
};

export type ExploreResult = {
  model: MemoryOrderName;
  stats: {
    /** The executions visited in which every thread returned. */
    executions: number;
    timeMs: number;
  };
  /** Each distinct `returns`. Present if the program has no `check` and no limit was reached. */
  outcomes?: unknown[][];
} & (
  | { verdict: "holds" }
  | ({ verdict: "fails" } & Failure)
  | { verdict: "unknown"; reason: Limit; message: string }
);
