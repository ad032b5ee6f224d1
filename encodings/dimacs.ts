import { CapacityError, type Formula, type Literal } from "./formula.js";

const MOST_CLAUSES = 10_000_000;
/** In place of a variable: the path exists whatever is chosen. */
const ALWAYS = 0;
const CLAUSES_IN_A_CHUNK = 4096;

/**
 * A formula as plain clauses, in chunks of DIMACS text. Its variables keep their numbers.
 *
 * Cycles are ruled out by eliminating the nodes one by one: a variable says that a path leads from
 * one node to another, and a node's removal joins each path into it with each path out of it. On
 * the narrow graphs that traces give, that takes far fewer clauses than transitivity does.
 */
export function dimacsLines(formula: Formula, mostClauses = MOST_CLAUSES): Iterable<string> {
  const { nodeCount, fixed, variableCount, guarded } = formula;
  const clauses = new ClauseList(mostClauses);
  const paths = new Paths(nodeCount, variableCount, clauses);
  for (const clause of formula.clauses) clauses.add(clause);
  for (let edge = 0; edge < fixed.from.length; edge++) {
    paths.require(fixed.from[edge], fixed.to[edge], []);
  }
  for (const { literal, from, to } of guarded) paths.require(from, to, [literal]);
  for (let node = 0; node < nodeCount; node++) paths.enqueue(node);
  paths.eliminateAll();
  return [`p cnf ${paths.variableCount} ${clauses.count}\n`, ...clauses.finish()];
}

class ClauseList {
  count = 0;
  private readonly chunks: string[] = [];
  private lines: string[] = [];

  constructor(private readonly most: number) {}

  add(literals: Literal[]): void {
    if (++this.count > this.most) {
      throw new CapacityError(`the formula takes over ${this.most.toLocaleString("en")} clauses`);
    }
    this.lines.push(`${[...literals, 0].join(" ")}\n`);
    if (this.lines.length === CLAUSES_IN_A_CHUNK) this.finish();
  }

  finish(): string[] {
    this.chunks.push(this.lines.join(""));
    this.lines = [];
    return this.chunks;
  }
}

class Paths {
  /** For each node, the variable of the path to each other node. */
  private readonly outgoing: Map<number, number>[];
  private readonly incoming: Set<number>[];
  /** Nodes by the logarithm of what their removal cost when they were filed. */
  private readonly queues: number[][] = [];

  constructor(
    nodeCount: number,
    public variableCount: number,
    private readonly clauses: ClauseList,
  ) {
    this.outgoing = Array.from({ length: nodeCount }, () => new Map());
    this.incoming = Array.from({ length: nodeCount }, () => new Set());
  }

  /** States that there is a path when all the premises hold. */
  require(from: number, to: number, premises: Literal[]): void {
    let path = this.outgoing[from].get(to);
    if (path === ALWAYS) return;
    const clause = premises.map((premise) => -premise);
    if (from !== to && this.outgoing[to].get(from) !== ALWAYS) {
      path ??= premises.length === 0 ? ALWAYS : ++this.variableCount;
      this.outgoing[from].set(to, premises.length === 0 ? ALWAYS : path);
      this.incoming[to].add(from);
      if (path === ALWAYS) return;
      clause.push(path);
    }
    this.clauses.add(clause);
  }

  enqueue(node: number): void {
    (this.queues[this.rankOf(node)] ??= []).push(node);
  }

  /** Takes the cheapest nodes first. A node that has become dearer is filed again. */
  eliminateAll(): void {
    for (let rank = 0; rank < this.queues.length; rank++) {
      for (const node of this.queues[rank] ?? []) {
        if (this.rankOf(node) > rank) this.enqueue(node);
        else this.eliminate(node);
      }
    }
  }

  private rankOf(node: number): number {
    return Math.floor(4 * Math.log2(1 + this.incoming[node].size * this.outgoing[node].size));
  }

  private eliminate(node: number): void {
    const { incoming, outgoing } = this;
    for (const to of outgoing[node].keys()) incoming[to].delete(node);
    for (const from of incoming[node]) {
      const first = outgoing[from].get(node) as number;
      outgoing[from].delete(node);
      for (const [to, second] of outgoing[node]) {
        const premises = [first, second].filter((path) => path !== ALWAYS);
        this.require(from, to, premises);
      }
    }
    outgoing[node].clear();
  }
}
