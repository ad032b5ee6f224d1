import type { OrderingProblem, Solution } from "../problem/problem.js";
import type { Graph } from "../problem/graph.js";
import type { Run } from "../runtime/run.js";
import type { SolverName } from "../options.js";
import { LimitReached } from "../runtime/task.js";

/** Hands the write pairs that `storeOrder` leaves open to a solver. */
export function completeWithSolver(
  problem: OrderingProblem,
  storeOrder: Graph,
  solver: SolverName,
  run: Run,
): Promise<Solution> {
  void [problem, storeOrder, run];
  throw new LimitReached("size", `${solver} is not built yet`);
}
