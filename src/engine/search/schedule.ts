import { zeros } from "../../base/arrays.js";
import { NONE } from "../../history/history.js";
import type { Blocks } from "../blocks.js";
import type { OrderingProblem } from "../problem.js";
import type { Clauses } from "./clauses.js";

/** What a node waits for, if it is not a clause's number. */
export const PREDECESSOR = -1;
export const OPEN_BLOCK = -2;

/** The start of a memory order: the nodes that have run, and what the others are waiting for. */
export class Schedule {
  /** The nodes that have run, in order, up to `length`. */
  readonly order: Int32Array;
  length = 0;
  /** One more than a node's place in `order`. Not positive until it has run. */
  readonly ranks: Int32Array;
  /** The block that wrote each address last. */
  readonly openBlocks: Int32Array;
  /** Why the node last given to `blockerOfHead` waits: OPEN_BLOCK, or a clause. */
  reason = PREDECESSOR;
  /** How many learned facts were looked at, until the search takes the count. */
  factsSeen = 0;
  private readonly replacedBlocks: Int32Array;
  /** For each address, where in `blocks.followers` to look on for a read that has not run. */
  private readonly unreadFrom: Int32Array;

  constructor(
    readonly problem: OrderingProblem,
    readonly blocks: Blocks,
    private readonly clauses: Clauses,
  ) {
    this.order = new Int32Array(problem.size);
    this.ranks = zeros(problem.size);
    this.openBlocks = new Int32Array(problem.addressCount).map((_, address) => address);
    this.replacedBlocks = new Int32Array(blocks.count);
    this.unreadFrom = blocks.followers.start.slice(0, problem.addressCount);
  }

  /** The block that a node opens, or NONE. */
  blockOpenedBy(node: number): number {
    const block = this.blocks.ofNode[node];
    return block !== NONE && this.blocks.heads[block] === node ? block : NONE;
  }

  /** The first edge into a node, from `edge` on, that leaves a node yet to run; else NONE. */
  unmetEdge(node: number, edge: number): number {
    const { start, from } = this.problem.order;
    for (const end = start[node + 1]; edge < end; edge++) {
      if (this.ranks[from[edge]] <= 0) return edge;
    }
    return NONE;
  }

  /** A node that keeps a block from opening although its head's predecessors have run, or NONE. */
  blockerOfHead(block: number, address: number): number {
    const unread = this.unreadAt(address);
    return unread === NONE ? this.blockerByClause(block) : unread;
  }

  /** The open block whose reads a head waits for. */
  blockWaitedFor(head: number): number {
    return this.openBlocks[this.problem.addresses[head]];
  }

  run(node: number): void {
    this.order[this.length++] = node;
    this.ranks[node] = this.length;
  }

  open(block: number, address: number): void {
    this.replacedBlocks[block] = this.openBlocks[address];
    this.openBlocks[address] = block;
    this.unreadFrom[address] = this.blocks.followers.start[block];
  }

  /** Takes back the last node, and returns the block that it opened, or NONE. */
  undo(): number {
    const node = this.order[--this.length];
    this.ranks[node] = 0;
    const block = this.blocks.ofNode[node];
    if (block === NONE) return NONE;
    const opened = this.blocks.heads[block] === node ? block : NONE;
    this.reopen(this.problem.addresses[node], opened);
    return opened;
  }

  /** Takes back an access to an address, and the block that it opened unless that is NONE. */
  protected reopen(address: number, opened: number): void {
    if (opened !== NONE) this.openBlocks[address] = this.replacedBlocks[opened];
    this.unreadFrom[address] = this.blocks.followers.start[this.openBlocks[address]];
  }

  /** A read of the open block at an address that has not run, or NONE. */
  protected unreadAt(address: number): number {
    const { start, members } = this.blocks.followers;
    const end = start[this.openBlocks[address] + 1];
    let index = this.unreadFrom[address];
    while (index < end && this.ranks[members[index]] > 0) index++;
    this.unreadFrom[address] = index;
    if (index === end) return NONE;
    this.reason = OPEN_BLOCK;
    return members[index];
  }

  protected blockerByClause(block: number): number {
    const { firstFact, nextFact, later, clauseOfFact } = this.clauses;
    for (let fact = firstFact[block]; fact !== NONE; fact = nextFact.items[fact]) {
      const laterHead = this.blocks.heads[later.items[fact]];
      if (this.ranks[laterHead] <= 0 && this.wouldComplete(clauseOfFact.items[fact], block)) {
        this.reason = clauseOfFact.items[fact];
        return laterHead;
      }
    }
    return NONE;
  }

  /** Whether opening a block now would make every fact of a clause true. */
  private wouldComplete(clause: number, block: number): boolean {
    const { ranks } = this;
    const { heads } = this.blocks;
    const { factStart, earlier, later } = this.clauses;
    for (let fact = factStart.items[clause]; fact < factStart.items[clause + 1]; fact++) {
      this.factsSeen++;
      const first = earlier.items[fact];
      const firstRank = first === block ? this.length + 1 : ranks[heads[first]];
      const secondRank = ranks[heads[later.items[fact]]];
      if (firstRank <= 0 || (secondRank > 0 && secondRank < firstRank)) return false;
    }
    return true;
  }
}
