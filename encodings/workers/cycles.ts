import type { Formula, GuardedEdge, Literal } from "../formula.js";

const UNREACHED = 0x7fffffff;

/**
 * Adds guarded edges to a formula's fixed ones while keeping a topological order, so that looking
 * for a cycle visits only the nodes between the two ends of a new edge.
 */
export class AcyclicGraph {
  private readonly fixed: number[][];
  private readonly added: GuardedEdge[][];
  private readonly nodeAt: Int32Array;
  private readonly positions: Int32Array;
  /** During one search: the fewest guarded edges on a path to each node, and the last of them. */
  private readonly costs: Int32Array;
  private readonly lastGuarded: (GuardedEdge | undefined)[];

  /** Every fixed edge must lead to a higher node. */
  constructor({ nodeCount, fixed }: Formula) {
    this.fixed = Array.from({ length: nodeCount }, () => []);
    this.added = Array.from({ length: nodeCount }, () => []);
    for (let edge = 0; edge < fixed.from.length; edge++) {
      this.fixed[fixed.from[edge]].push(fixed.to[edge]);
    }
    this.nodeAt = Int32Array.from(this.fixed.keys());
    this.positions = this.nodeAt.slice();
    this.costs = new Int32Array(nodeCount).fill(UNREACHED);
    this.lastGuarded = new Array(nodeCount);
  }

  removeGuardedEdges(): void {
    for (const edges of this.added) edges.length = 0;
  }

  /** Whether the present order keeps an edge already. */
  keeps({ from, to }: GuardedEdge): boolean {
    return this.positions[from] < this.positions[to];
  }

  /** Adds an edge, unless it closes a cycle. Then gives the literals of a cycle that has fewest. */
  add(edge: GuardedEdge): Literal[] | undefined {
    if (!this.keeps(edge)) {
      const [first, last] = [this.positions[edge.to], this.positions[edge.from]];
      this.search(edge.to, first, last);
      if (this.costs[edge.from] !== UNREACHED) return this.takeCycle(edge, first, last);
      this.moveReachedToEnd(first, last);
    }
    this.added[edge.from].push(edge);
    return undefined;
  }

  private search(source: number, first: number, last: number): void {
    const { costs, lastGuarded, nodeAt } = this;
    const reach = (node: number, cost: number, via: GuardedEdge | undefined): void => {
      if (this.positions[node] > last || costs[node] <= cost) return;
      costs[node] = cost;
      lastGuarded[node] = via;
    };
    reach(source, 0, undefined);
    for (let position = first; position < last; position++) {
      const node = nodeAt[position];
      if (costs[node] === UNREACHED) continue;
      for (const next of this.fixed[node]) reach(next, costs[node], lastGuarded[node]);
      for (const edge of this.added[node]) reach(edge.to, costs[node] + 1, edge);
    }
  }

  private takeCycle(closing: GuardedEdge, first: number, last: number): Literal[] {
    const literals = new Set<Literal>();
    for (let edge: GuardedEdge | undefined = closing; edge; edge = this.lastGuarded[edge.from]) {
      literals.add(edge.literal);
    }
    for (const node of this.nodeAt.subarray(first, last + 1)) this.costs[node] = UNREACHED;
    return [...literals];
  }

  private moveReachedToEnd(first: number, last: number): void {
    const { costs, nodeAt, positions } = this;
    const reached: number[] = [];
    let free = first;
    const place = (node: number): void => {
      costs[node] = UNREACHED;
      nodeAt[free] = node;
      positions[node] = free++;
    };
    for (let position = first; position <= last; position++) {
      if (costs[nodeAt[position]] === UNREACHED) place(nodeAt[position]);
      else reached.push(nodeAt[position]);
    }
    reached.forEach(place);
  }
}
