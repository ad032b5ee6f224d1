import { NONE } from "../../history/history.js";

/** Pairs of lines, flat: `[earlier, later, ...]`. Each is a way out, and one must be taken. */
export type Clause = number[];

/** What the follower has learned from its dead ends. */
export class Clauses {
  steps = 0;
  private readonly byLater = new Map<number, Clause[]>();
  /** Saves nearly every line a look into the map. */
  private readonly isNamed: Uint8Array;

  /** `ranks` is the machine's. */
  constructor(private readonly ranks: Int32Array) {
    this.isNamed = new Uint8Array(ranks.length);
  }

  /** Learns ways that are all closed now. Returns the last rank from which one is open again. */
  add(ways: Clause): number {
    const { ranks, byLater } = this;
    const clause: Clause = [];
    const seen = new Set<number>();
    let latest = 0;
    for (let way = 0; way < ways.length; way += 2) {
      const [earlier, later] = [ways[way], ways[way + 1]];
      if (seen.size === seen.add(earlier * ranks.length + later).size) continue;
      clause.push(earlier, later);
      latest = Math.max(latest, ranks[later]);
      const clauses = byLater.get(later) ?? [];
      if (clauses.at(-1) !== clause) clauses.push(clause);
      byLater.set(later, clauses);
      this.isNamed[later] = 1;
    }
    return latest;
  }

  /** A clause whose last open ways a line would close by running now. */
  against(line: number): Clause | undefined {
    if (this.isNamed[line] === 0) return undefined;
    return this.byLater.get(line)?.find((clause) => !this.hasWayBesides(line, clause));
  }

  clear(): void {
    for (const line of this.byLater.keys()) this.isNamed[line] = 0;
    this.byLater.clear();
  }

  private hasWayBesides(line: number, clause: Clause): boolean {
    const { ranks } = this;
    for (let way = 0; way < clause.length; way += 2, this.steps++) {
      const [earlier, later] = [ranks[clause[way]], ranks[clause[way + 1]]];
      if (earlier !== NONE && (later === NONE || earlier < later)) return true;
      if (later === NONE && clause[way + 1] !== line) return true;
    }
    return false;
  }
}
