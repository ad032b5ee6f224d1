/** A variable, from 1, or its negation. */
export type Literal = number;

/** One node precedes another whenever the literal holds. */
export interface GuardedEdge {
  literal: Literal;
  from: number;
  to: number;
}

/**
 * Satisfied by values for the variables that make every clause true and leave no cycle among the
 * fixed edges and the guarded edges that hold.
 */
export interface Formula {
  nodeCount: number;
  fixed: { from: ArrayLike<number>; to: ArrayLike<number> };
  variableCount: number;
  guarded: GuardedEdge[];
  clauses: Literal[][];
}

/** 1 for each variable that is true. Cell 0 is not used. */
export type Assignment = Uint8Array;

export function holds(literal: Literal, assignment: Assignment): boolean {
  return (assignment[Math.abs(literal)] === 1) === literal > 0;
}

/** A formula is past what a solver or a format can hold. */
export class CapacityError extends Error {
  override readonly name = "CapacityError";
}

/** What a solver makes of a formula. */
export interface Answer {
  /** Undefined if nothing satisfies the formula. */
  assignment: Assignment | undefined;
  /** The cycles and other dead ends that were met. */
  conflicts: number;
}
