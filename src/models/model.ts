import type { History } from "../history/history.js";
import type { KindName } from "../history/kinds.js";
import type { OrderingProblem } from "../problem/problem.js";
import type { Sources } from "../problem/sources.js";
import type { Outcome } from "../result.js";
import type { Run } from "../runtime/run.js";

interface AnyModel {
  /** The operations that have a meaning in the model. Any other is an input error. */
  operations: readonly KindName[];
  /** Throws InputError for a history that the model cannot read. It runs before any verdict. */
  validate?(history: History): void;
  /** Whether it takes values that several writes could have given. If not, they are an error. */
  takesRepeatedValues?: boolean;
}

/** A model defined by one memory order. It states the problem, and a strategy solves it. */
export interface OrderModel extends AnyModel {
  /** An open read gets the model's program order and nothing more. */
  problem(history: History, sources: Sources): OrderingProblem;
}

/** A model with a procedure of its own. Its only strategy is `auto`. */
export interface ProcedureModel extends AnyModel {
  decide(history: History, sources: Sources, run: Run): Promise<Outcome>;
}

export type Model = OrderModel | ProcedureModel;

export const MEMORY_OPERATIONS: readonly KindName[] = ["read", "write", "rmw", "fence"];
