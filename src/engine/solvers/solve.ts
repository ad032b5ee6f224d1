import { CapacityError, holds, type Assignment, type Formula } from "../../../encodings/formula.js";
import { orient } from "../../../encodings/orient.js";
import type { SolverName } from "../settings.js";
import { closeUpPoints } from "../points.js";
import type { Solution } from "../problem.js";
import { topologicalOrder } from "../topological-order.js";
import type { Stage } from "../result.js";
import type { Run } from "../run.js";
import { SLICES } from "../tuning.js";
import { LimitReached } from "../../base/task.js";
import { graphOf, reduce } from "./reduce.js";
import type { Residual } from "./residual.js";

/** What a `+enum` strategy can turn to when its solver runs out of memory. */
const OTHER_SOLVER: Record<SolverName, string> = {
  z3: "try --solver sat, which needs far less to start",
  sat: "try --solver z3, which can use more",
};

/** Has a solver make the open choices, and orders the problem's nodes by them. `stop` ends it. */
export async function solveResidual(
  residual: Residual,
  solver: SolverName,
  run: Run,
  stop = new AbortController(),
): Promise<Solution> {
  const formula = residual.toFormula();
  const reduced = await run.perform("solver", reduce(formula));
  const oriented = reduced && orient(reduced);
  const answer = oriented && (await satisfy(oriented.formula, solver, run, stop));
  if (!answer) return { solved: false, stage: "solver", refutation: { nodes: [] } };
  const assignment = answer.map((value, variable) => value ^ oriented.negated[variable]);
  if (!formula.clauses.every((clause) => clause.some((literal) => holds(literal, assignment)))) {
    throw new Error(`the choices that ${solver} made break a clause`);
  }
  const chosen = formula.guarded.filter(({ literal }) => holds(literal, assignment));
  const { order } = await run.perform("solver", topologicalOrder(graphOf(formula, chosen)));
  if (!order) throw new Error(`the choices that ${solver} made have a cycle`);
  const { size, joinsNext } = residual.graph.problem;
  const nodes = order.filter((node) => node < size);
  return { solved: true, order: joinsNext ? closeUpPoints(nodes, joinsNext) : nodes };
}

async function satisfy(
  formula: Formula,
  name: SolverName,
  run: Run,
  stop: AbortController,
): Promise<Assignment | undefined> {
  if (formula.variableCount === 0) {
    return formula.clauses.length === 0 ? new Uint8Array(1) : undefined;
  }
  let stage: Stage = "solverStart";
  const watch = setInterval(() => {
    try {
      run.throwIfStopped();
      run.settings.onProgress?.({ stage });
    } catch (error) {
      stop.abort(error);
    }
  }, SLICES.turnMs);
  try {
    const { THREADS } = await run.timed(stage, () => import("../../../encodings/threads.js"));
    const thread = await run.timed(stage, () => THREADS[name].acquire(stop.signal));
    try {
      stage = "solver";
      const { assignment, conflicts } = await run.timed(stage, () => thread.solve(formula));
      THREADS[name].release(thread);
      run.stats.conflicts += conflicts;
      return assignment;
    } catch (error) {
      THREADS[name].discard(thread);
      throw error;
    }
  } catch (error) {
    if (!(error instanceof CapacityError)) throw error;
    const advice = run.settings.strategy.endsWith("+enum") ? `; ${OTHER_SOLVER[name]}` : "";
    throw new LimitReached("memory", error.message + advice);
  } finally {
    clearInterval(watch);
  }
}
