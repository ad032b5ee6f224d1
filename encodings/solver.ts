import type { Assignment, Formula } from "./formula.js";
import type { SolverThread, ThreadPool } from "./threads.js";

export interface Solver {
  threads: ThreadPool;
  /**
   * An assignment that satisfies the formula, if there is one. Every fixed edge must lead to a
   * higher node. Rejects with a CapacityError when the solver runs out of memory.
   */
  solve(
    formula: Formula,
    thread: SolverThread,
    effort: { conflicts: number },
  ): Promise<Assignment | undefined>;
}
