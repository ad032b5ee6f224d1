import type { Ways } from "./replay.js";
import { OPEN } from "./tuning.js";

/** Every solution takes one of its ways. */
export interface Clause {
  ways: Ways;
  /** The clauses that it was learned from. Undefined for a fault of the replay. */
  premises: Clause[] | undefined;
  /** The pinned reads that barred some of its ways when it was last broken. */
  pinnedReads: number[] | undefined;
  /** The way by which the order keeps it, as an index into `ways`. */
  kept: number;
  /** The number of clauses learned when it was last broken. */
  lastBroken: number;
}

export function clauseOf(ways: Ways, premises?: Clause[]): Clause {
  return { ways, premises, pinnedReads: undefined, kept: 0, lastBroken: 0 };
}

/**
 * Notices when a change of the order breaks a learned clause. Nodes only ever move later, so it is
 * enough to watch the earlier node of one way that the order takes.
 */
export class LearnedClauses {
  count = 0;
  /** How many ways it has looked at. */
  steps = 0;
  private readonly suspects: Clause[] = [];
  private readonly watchers = new Map<number, Clause[]>();
  /** Spares most nodes the look into the map. */
  private readonly isWatched: Uint8Array;

  constructor(private readonly ranks: Int32Array) {
    this.isWatched = new Uint8Array(ranks.length);
  }

  add(clause: Clause): void {
    clause.lastBroken = ++this.count;
    this.suspects.push(clause);
  }

  clear(): void {
    for (const node of this.watchers.keys()) this.isWatched[node] = 0;
    this.watchers.clear();
    this.suspects.length = this.count = 0;
  }

  noteMoved(node: number): void {
    if (this.isWatched[node] === 0) return;
    const { ranks } = this;
    const clauses = this.watchers.get(node) as Clause[];
    let left = 0;
    for (const clause of clauses) {
      if (this.count - clause.lastBroken > OPEN.clauseLife && clause.ways.length > 2) continue;
      if (ranks[node] < ranks[clause.ways[clause.kept + 1]]) clauses[left++] = clause;
      else if (!this.watch(clause)) this.suspects.push(clause);
    }
    this.steps += clauses.length;
    clauses.length = left;
  }

  /** A clause that the order breaks. It comes again until the order keeps it. */
  findBroken(): Clause | undefined {
    const { suspects } = this;
    for (; suspects.length > 0; suspects.pop()) {
      const clause = suspects[suspects.length - 1];
      if (this.watch(clause)) continue;
      clause.lastBroken = this.count;
      return clause;
    }
    return undefined;
  }

  /** False if the order takes none of the clause's ways. */
  private watch(clause: Clause): boolean {
    const { ranks, watchers } = this;
    const { ways } = clause;
    for (let way = 0; way < ways.length; way += 2) {
      if (ranks[ways[way]] > ranks[ways[way + 1]]) continue;
      clause.kept = way;
      if (this.isWatched[ways[way]] === 0) watchers.set(ways[way], []);
      this.isWatched[ways[way]] = 1;
      watchers.get(ways[way])?.push(clause);
      return true;
    }
    return false;
  }
}

/** A clause, and all that it was learned from. */
export function proofOf(conclusion: Clause): Clause[] {
  const used = new Set([conclusion]);
  for (const { premises = [] } of used) for (const premise of premises) used.add(premise);
  return [...used];
}
