import type { SolverName } from "../../engine/settings.js";
import type { Graph } from "../../engine/graph.js";
import type { OrderingProblem, Solution } from "../../engine/problem.js";
import { residualOf } from "../../engine/solvers/open-pairs.js";
import { solveResidual } from "../../engine/solvers/solve.js";
import type { Run } from "../../engine/run.js";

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
