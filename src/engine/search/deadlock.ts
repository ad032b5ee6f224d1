import { NONE } from "../../history/history.js";
import { IntList } from "../../base/arrays.js";
import type { Clauses } from "./clauses.js";
import { OPEN_BLOCK, PREDECESSOR, type Schedule } from "./schedule.js";

/**
 * Finds a set of nodes that all wait for one another, and learns from it. A clause may let its
 * write wait for any one of several others, so a cycle of waits is not always such a set.
 */
export class DeadlockFinder {
  /** The nodes visited, and why each waits. The deadlock is those from `first` on. */
  private readonly nodes = new IntList();
  private readonly reasons = new IntList();
  private first = 0;
  private readonly indexOfNode: Int32Array;
  /** Waits not yet followed, each as the index of the waiter and the node waited for. */
  private readonly waits = new IntList();
  /** Where each strongly connected part of `nodes` starts (Gabow's method). */
  private readonly parts = new IntList();

  constructor(
    private readonly schedule: Schedule,
    private readonly clauses: Clauses,
  ) {
    this.indexOfNode = new Int32Array(schedule.problem.size);
  }

  /** Follows the waits of a node. Returns one that can run after all, or NONE for a deadlock. */
  follow(start: number): number {
    const { nodes, waits, parts, indexOfNode } = this;
    nodes.length = this.reasons.length = waits.length = parts.length = 0;
    if (!this.visit(start)) return start;
    while (waits.length > 0 && waits.items[waits.length - 2] >= parts.items[parts.length - 1]) {
      const node = waits.pop();
      waits.pop();
      const index = indexOfNode[node];
      if (index < nodes.length && nodes.items[index] === node) {
        while (parts.items[parts.length - 1] > index) parts.pop();
      } else if (!this.visit(node)) {
        return node;
      }
    }
    this.first = parts.pop();
    return NONE;
  }

  /** Records that the store orders behind the deadlock cannot all hold, and returns that clause. */
  learn(): number {
    const { clauses, schedule } = this;
    for (let index = this.first; index < this.nodes.length; index++) {
      const node = this.nodes.items[index];
      const reason = this.reasons.items[index];
      clauses.addPremise(node);
      if (reason === OPEN_BLOCK) this.blameOpenBlock(node);
      else if (reason !== PREDECESSOR) clauses.inherit(reason, schedule.blocks.ofNode[node]);
    }
    return clauses.finishClause();
  }

  private blameOpenBlock(head: number): void {
    const { problem, blocks } = this.schedule;
    const open = this.schedule.blockWaitedFor(head);
    const openHead = blocks.heads[open];
    // Initial values, and earlier writes of the same chain, come first in every solution.
    if (openHead === NONE || problem.chains[openHead] === problem.chains[head]) return;
    this.clauses.addFact(open, blocks.ofNode[head]);
  }

  /** False if the node waits for nothing. */
  private visit(node: number): boolean {
    const { schedule } = this;
    const { order, addresses } = schedule.problem;
    const edge = schedule.unmetEdge(node, order.start[node]);
    const block = schedule.blockOpenedBy(node);
    if (edge === NONE && block === NONE) return false;
    const blocker =
      edge === NONE ? schedule.blockerOfHead(block, addresses[node]) : order.from[edge];
    if (blocker === NONE) return false;
    const reason = edge === NONE ? schedule.reason : PREDECESSOR;
    const index = this.nodes.length;
    this.indexOfNode[node] = index;
    this.nodes.push(node);
    this.reasons.push(reason);
    this.parts.push(index);
    if (reason >= 0) this.addAlternatives(index, block, reason);
    else this.addWait(index, blocker);
    return true;
  }

  private addAlternatives(index: number, block: number, clause: number): void {
    const { factStart, earlier, later } = this.clauses;
    const { heads } = this.schedule.blocks;
    for (let fact = factStart.items[clause]; fact < factStart.items[clause + 1]; fact++) {
      if (earlier.items[fact] === block) this.addWait(index, heads[later.items[fact]]);
    }
  }

  private addWait(index: number, node: number): void {
    this.waits.push(index);
    this.waits.push(node);
  }
}
