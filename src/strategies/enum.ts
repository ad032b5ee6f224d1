import type { SolverName } from "../options.js";
import type { Graph } from "../problem/graph.js";
import type { OrderingProblem, Solution } from "../problem/problem.js";
import { residualOf } from "../residual/open-pairs.js";
import { solveResidual } from "../residual/solve.js";
import type { Run } from "../runtime/run.js";

/**
 * Hands the write pairs that `storeOrder`, an acyclic graph, leaves open to a solver. Throws
 * LimitReached("size") before any solver starts if they are too many.
 */
export async function completeWithSolver(
  problem: OrderingProblem,
  storeOrder: Graph,
  solver: SolverName,
  run: Run,
): Promise<Solution> {
  const residual = await run.perform("solver", residualOf(problem, storeOrder));
  return solveResidual(residual, solver, run);
}
