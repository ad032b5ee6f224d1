// MiniSat, through logic-solver. Its 64 MB cannot hold transitivity, so it only ever gets cycles.
import { createRequire } from "node:module";
import { LazyCycles, type ClauseSolver } from "./lazy-cycles.js";
import { serve } from "./serve.js";

/** The part of logic-solver that is used here. The package has no types of its own. */
interface LogicSolver {
  Solver: new () => {
    getVarNum(name: string): number;
    require(formula: unknown): void;
    solve(): { getTrueVars(): string[] } | null;
  };
  or(terms: number[]): unknown;
  disablingAssertions<T>(work: () => T): T;
}

const Logic: LogicSolver = createRequire(import.meta.url)("logic-solver");

function miniSat(): ClauseSolver {
  const solver = new Logic.Solver();
  const termOf = (literal: number): number =>
    Math.sign(literal) * solver.getVarNum(`c${Math.abs(literal)}`);
  return {
    add: (clause) => solver.require(Logic.or(clause.map(termOf))),
    solve: () =>
      solver
        .solve()
        ?.getTrueVars()
        .map((name) => Number(name.slice(1))),
  };
}

serve((formula) =>
  Logic.disablingAssertions(() => {
    for (const cycles = new LazyCycles(formula, miniSat()); ;) {
      const answer = cycles.round();
      if (answer) return answer;
    }
  }),
);
