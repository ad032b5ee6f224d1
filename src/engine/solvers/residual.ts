import type { Formula, GuardedEdge, Literal } from "../../../encodings/formula.js";
import { withCommas } from "../../base/wording.js";
import { betweenPoints, joinPoints } from "../points.js";
import type { OrderingProblem } from "../problem.js";
import { LimitReached } from "../../base/task.js";
import { BlockGraph } from "../saturation/block-graph.js";
import { LIMITS } from "../tuning.js";

export function tooLarge(reason: string): LimitReached {
  return new LimitReached("size", `the problem is too large for a solver: ${reason}`);
}

/** What is left of an ordering problem for a solver: its graph, and choices between edges. */
export class Residual {
  readonly graph: BlockGraph;
  private nodeCount: number;
  private variableCount = 0;
  private readonly guarded: GuardedEdge[] = [];
  private readonly clauses: Literal[][] = [];

  constructor(problem: OrderingProblem) {
    if (problem.size > LIMITS.solverNodes)
      throw tooLarge(`its graph has over ${withCommas(LIMITS.solverNodes)} nodes`);
    this.graph = new BlockGraph(problem);
    this.nodeCount = this.graph.size;
  }

  addNode(): number {
    return this.nodeCount++;
  }

  addChoice(): Literal {
    if (this.variableCount < LIMITS.solverChoices) return ++this.variableCount;
    throw tooLarge(`over ${withCommas(LIMITS.solverChoices)} choices are open`);
  }

  addEdgeIf(literal: Literal, from: number, to: number): void {
    const { joinsNext } = this.graph.problem;
    if (joinsNext) [from, to] = betweenPoints(joinsNext, from, to);
    this.guarded.push({ literal, from, to });
  }

  requireOneOf(literals: Literal[]): void {
    this.clauses.push(literals);
  }

  /** One of two blocks comes wholly before the other. */
  addOpenPair(first: number, second: number): void {
    const { graph } = this;
    const firstLeads = this.addChoice();
    this.addEdgeIf(firstLeads, graph.endOf(first), graph.blocks.heads[second]);
    this.addEdgeIf(-firstLeads, graph.endOf(second), graph.blocks.heads[first]);
  }

  toFormula(): Formula {
    const { nodeCount, variableCount, guarded, clauses } = this;
    const { edges, problem } = this.graph;
    if (problem.joinsNext) joinPoints(edges, problem.joinsNext);
    const { from, to, length } = edges;
    const fixed = { from: from.subarray(0, length), to: to.subarray(0, length) };
    return { nodeCount, fixed, variableCount, guarded, clauses };
  }
}
