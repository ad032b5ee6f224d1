import { NONE } from "../../history/history.js";
import { IntList } from "../../base/arrays.js";
import { LimitReached } from "../../base/task.js";
import { LIMITS } from "../tuning.js";

/**
 * What the search has learned. A clause is a set of facts "this block precedes that one" that
 * cannot all hold. It remembers the nodes and the earlier clauses that it was derived from.
 */
export class Clauses {
  /** The facts of clause `c` are those from `factStart[c]` up to `factStart[c + 1]`. */
  readonly factStart = new IntList();
  readonly earlier = new IntList();
  readonly later = new IntList();
  /** Linked lists of the facts that have each block as their earlier one. */
  readonly firstFact: Int32Array;
  readonly nextFact = new IntList();
  readonly clauseOfFact = new IntList();
  /** Nodes, and clauses as `~clause`. */
  private readonly premises = new IntList();
  private readonly premiseStart = new IntList();
  private readonly premiseLimit: number;
  private premisesLost = false;

  constructor(blockCount: number, size: number) {
    this.firstFact = new Int32Array(blockCount).fill(NONE);
    this.factStart.push(0);
    this.premiseStart.push(0);
    this.premiseLimit = LIMITS.premises.fixed + LIMITS.premises.perNode * size;
  }

  /** The number of the clause that is being built. */
  get count(): number {
    return this.factStart.length - 1;
  }

  addFact(earlier: number, later: number): void {
    const first = this.factStart.items[this.count];
    for (let fact = this.firstFact[earlier]; fact >= first; fact = this.nextFact.items[fact]) {
      if (this.later.items[fact] === later) return;
    }
    this.nextFact.push(this.firstFact[earlier]);
    this.firstFact[earlier] = this.earlier.length;
    this.clauseOfFact.push(this.count);
    this.earlier.push(earlier);
    this.later.push(later);
  }

  /** Takes over the facts of a clause that made a block wait, but for that block's own. */
  inherit(clause: number, waitingBlock: number): void {
    const { factStart, earlier, later } = this;
    this.addPremise(~clause);
    for (let fact = factStart.items[clause]; fact < factStart.items[clause + 1]; fact++) {
      if (earlier.items[fact] !== waitingBlock)
        this.addFact(earlier.items[fact], later.items[fact]);
    }
  }

  addPremise(nodeOrInvertedClause: number): void {
    if (this.premises.length < this.premiseLimit) this.premises.push(nodeOrInvertedClause);
    else this.premisesLost = true;
  }

  finishClause(): number {
    if (this.earlier.length > LIMITS.learnedFacts) {
      throw new LimitReached(
        "memory",
        `the search has no room for more than ${this.count} clauses`,
      );
    }
    this.factStart.push(this.earlier.length);
    this.premiseStart.push(this.premises.length);
    return this.count - 1;
  }

  /** The nodes that a clause rests on; none if there were too many to remember. */
  nodesBehind(clause: number): number[] {
    if (this.premisesLost) return [];
    const nodes = new Set<number>();
    const clauses = new Set([clause]);
    const start = this.premiseStart.items;
    for (const used of clauses) {
      for (const premise of this.premises.items.subarray(start[used], start[used + 1])) {
        if (premise >= 0) nodes.add(premise);
        else clauses.add(~premise);
      }
    }
    return [...nodes];
  }
}
