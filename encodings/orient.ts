import type { Formula, Literal } from "./formula.js";

/**
 * Solvers try a variable as false first. This negates variables so that false stands for the edges
 * that go least against the numbering of the nodes. `negated` is 1 for those.
 */
export function orient(formula: Formula): { formula: Formula; negated: Uint8Array } {
  const leads = new Float64Array(formula.variableCount + 1);
  for (const { literal, from, to } of formula.guarded) {
    leads[Math.abs(literal)] += Math.sign(literal) * Math.min(0, to - from);
  }
  const negated = Uint8Array.from(leads, (lead) => (lead > 0 ? 1 : 0));
  const turn = (literal: Literal): Literal => (negated[Math.abs(literal)] ? -literal : literal);
  const guarded = formula.guarded.map((edge) => ({ ...edge, literal: turn(edge.literal) }));
  const clauses = formula.clauses.map((clause) => clause.map(turn));
  return { formula: { ...formula, guarded, clauses }, negated };
}
