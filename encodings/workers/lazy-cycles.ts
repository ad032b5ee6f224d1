import { holds, type Answer, type Assignment, type Formula, type Literal } from "../formula.js";
import { AcyclicGraph } from "./cycles.js";

/** A solver of plain clauses that keeps what it has learned from one call to the next. */
export interface ClauseSolver {
  add(clause: Literal[]): void;
  /** The variables that are true in a solution, if there is one. */
  solve(): number[] | undefined;
}

/**
 * Leaves the graph out of what the solver is given, and adds a clause against each cycle that an
 * answer shows. After saturation few choices can close a cycle, so few clauses are ever needed,
 * and parts of the graph that are independent stay so.
 */
export class LazyCycles {
  /** The clauses against cycles so far. */
  readonly learned: Literal[][] = [];
  private readonly graph: AcyclicGraph;

  /** Every fixed edge must lead to a higher node. */
  constructor(
    private readonly formula: Formula,
    private readonly solver: ClauseSolver,
  ) {
    this.graph = new AcyclicGraph(formula);
    for (const clause of formula.clauses) solver.add(clause);
  }

  /** Asks the solver once. Undefined if its choices have a cycle, so that it must be asked again. */
  round(): Answer | undefined {
    const conflicts = this.learned.length;
    const trueVariables = this.solver.solve();
    if (!trueVariables) return { assignment: undefined, conflicts };
    const assignment = new Uint8Array(this.formula.variableCount + 1);
    for (const variable of trueVariables) assignment[variable] = 1;
    this.forbidCycles(assignment);
    return this.learned.length === conflicts ? { assignment, conflicts } : undefined;
  }

  private forbidCycles(assignment: Assignment): void {
    const { graph } = this;
    const chosen = this.formula.guarded.filter(({ literal }) => holds(literal, assignment));
    // The edges that the last order keeps go in first, as they need no search.
    const forward = chosen.filter((edge) => graph.keeps(edge));
    const backward = chosen.filter((edge) => !graph.keeps(edge));
    graph.removeGuardedEdges();
    for (const edge of [...forward, ...backward]) {
      const clause = graph.add(edge)?.map((literal) => -literal);
      if (!clause) continue;
      this.learned.push(clause);
      this.solver.add(clause);
    }
  }
}
