import type { Formula, Literal } from "./formula.js";

const term = (literal: Literal): string => (literal > 0 ? `c${literal}` : `(not c${-literal})`);

/** Solvers try an atom as false first, so each is phrased to be false when lower nodes come first. */
const precedes = (from: number, to: number): string =>
  from < to ? `(not (<= (- n${to} n${from}) 0))` : `(<= (- n${from} n${to}) (- 1))`;

/** A formula's assertions in difference logic: an integer `nI` for each node, and Booleans `cI`. */
export function* smtLibLines(formula: Formula): Generator<string> {
  const { nodeCount, fixed, variableCount, guarded, clauses } = formula;
  yield "(set-logic QF_IDL)\n";
  for (let node = 0; node < nodeCount; node++) yield `(declare-const n${node} Int)\n`;
  for (let variable = 1; variable <= variableCount; variable++) {
    yield `(declare-const c${variable} Bool)\n`;
  }
  for (let edge = 0; edge < fixed.from.length; edge++) {
    yield `(assert ${precedes(fixed.from[edge], fixed.to[edge])})\n`;
  }
  for (const { literal, from, to } of guarded) {
    yield `(assert (=> ${term(literal)} ${precedes(from, to)}))\n`;
  }
  for (const clause of clauses) {
    const terms = clause.map(term);
    yield `(assert ${terms.length > 1 ? `(or ${terms.join(" ")})` : (terms[0] ?? "false")})\n`;
  }
}
