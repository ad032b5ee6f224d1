import { setImmediate as nextTurn } from "node:timers/promises";
import { AcyclicGraph } from "./cycles.js";
import { holds, type Assignment, type Formula, type Literal } from "./formula.js";
import type { Solver } from "./solver.js";
import { ThreadPool } from "./threads.js";

const SEARCHES_IN_A_SLICE = 256;

// A request with a variable count starts a new formula; one without adds to the last.
const SOLVE_CLAUSES = `(Logic) => {
  let solver, terms;
  return ({ variableCount, clauses }) => Logic.disablingAssertions(() => {
    if (variableCount !== undefined) {
      solver = new Logic.Solver();
      terms = Array.from({ length: variableCount + 1 }, (_, index) => solver.getVarNum("c" + index));
    }
    for (const clause of clauses) {
      solver.require(Logic.or(clause.map((literal) => Math.sign(literal) * terms[Math.abs(literal)])));
    }
    const solution = solver.solve();
    return solution ? Uint8Array.from(terms, (term) => solution.evaluate(term)) : undefined;
  });
}`;

/**
 * MiniSat, through logic-solver. Its 64 MB cannot hold transitivity, so it starts without, and gets
 * a clause against each cycle that its answers show.
 */
export const solver: Solver = {
  threads: new ThreadPool({ packageName: "logic-solver", source: SOLVE_CLAUSES }),

  async solve(formula, thread, effort) {
    const graph = new AcyclicGraph(formula);
    let variableCount: number | undefined = formula.variableCount;
    for (let { clauses } = formula; ; variableCount = undefined) {
      const assignment = await thread.ask<Assignment | undefined>({ variableCount, clauses });
      if (!assignment) return undefined;
      clauses = await clausesAgainstCycles(formula, graph, assignment, thread.signal);
      if (clauses.length === 0) return assignment;
      effort.conflicts += clauses.length;
    }
  },
};

async function clausesAgainstCycles(
  { guarded }: Formula,
  graph: AcyclicGraph,
  assignment: Assignment,
  signal: AbortSignal,
): Promise<Literal[][]> {
  const chosen = guarded.filter(({ literal }) => holds(literal, assignment));
  const backward = chosen.filter((edge) => !graph.keeps(edge));
  graph.removeGuardedEdges();
  for (const edge of chosen) if (graph.keeps(edge)) graph.add(edge);
  const clauses: Literal[][] = [];
  for (const [index, edge] of backward.entries()) {
    const cycle = graph.add(edge);
    if (cycle) clauses.push(cycle.map((literal) => -literal));
    if ((index + 1) % SEARCHES_IN_A_SLICE === 0) await nextTurn();
    signal.throwIfAborted();
  }
  return clauses;
}
