import { IntList } from "../../base/arrays.js";
import { inSlices, type Task } from "../../base/task.js";
import { NONE } from "../../history/history.js";
import type { Blocks } from "../blocks.js";
import type { OrderingProblem } from "../problem.js";
import { toPlan, type Plan } from "./plan.js";

/**
 * Plans a log in the order of time, where a store may wait in a buffer long after its line. Going
 * backwards, each load stays at its line, and each store takes the latest place that its successors
 * and the loads of other values allow. If any order keeps the loads at their lines, this one does.
 */
export function* planByLog(problem: OrderingProblem, blocks: Blocks): Task<Plan> {
  const sweep = new BackwardSweep(problem, blocks);
  const { length } = problem.threads;
  yield* inSlices(length, (first, end) => sweep.passLines(length - end, length - first));
  yield* inSlices(problem.size - length, (first, end) =>
    sweep.passLines(length + first, length + end),
  );
  return toPlan(sweep.order, blocks);
}

const PLACED = -1;

class BackwardSweep {
  /** The blocks, filled in from the end. */
  readonly order: Int32Array;
  private unplaced: number;
  /** By node: its successors that have no place yet, or PLACED. */
  private readonly successorsLeft: Int32Array;
  /** By address: the block with a placed read whose head has no place yet. */
  private readonly openBlocks: Int32Array;
  /** By address, a linked list of the blocks that wait for the open one. */
  private readonly firstWaiting: Int32Array;
  private readonly nextWaiting: Int32Array;
  private readonly ready = new IntList();

  constructor(
    private readonly problem: OrderingProblem,
    private readonly blocks: Blocks,
  ) {
    this.unplaced = blocks.count - problem.addressCount;
    this.order = new Int32Array(this.unplaced);
    this.successorsLeft = countSuccessors(problem);
    this.openBlocks = new Int32Array(problem.addressCount).fill(NONE);
    this.firstWaiting = this.openBlocks.slice();
    this.nextWaiting = new Int32Array(blocks.count);
    for (let node = 0; node < problem.size; node++) {
      if (this.successorsLeft[node] === 0 && this.canBePutOff(node)) this.ready.push(node);
    }
  }

  /** Nothing takes effect before its line, so what still has no place there gets one. */
  passLines(first: number, end: number): void {
    const { ready, successorsLeft } = this;
    for (let node = end - 1; node >= first; node--) {
      while (ready.length > 0) this.placeOrDefer(ready.pop());
      if (successorsLeft[node] !== PLACED) this.place(node);
    }
  }

  /** Plain stores can, and junctions, which have no line. */
  private canBePutOff(node: number): boolean {
    const { threads, chains, sources } = this.problem;
    return sources[node] === NONE && (node >= threads.length || chains[node] !== NONE);
  }

  private placeOrDefer(node: number): void {
    if (this.successorsLeft[node] === PLACED) return;
    const block = this.blocks.ofNode[node];
    const address = this.problem.addresses[node];
    const open = block === NONE ? NONE : this.openBlocks[address];
    if (open === NONE || open === block) return this.place(node);
    this.nextWaiting[block] = this.firstWaiting[address];
    this.firstWaiting[address] = block;
  }

  private place(node: number): void {
    const { successorsLeft, openBlocks, ready } = this;
    const { ofNode, heads } = this.blocks;
    const { order, addresses } = this.problem;
    successorsLeft[node] = PLACED;
    const block = ofNode[node];
    if (block !== NONE && heads[block] === node) this.placeHead(block, addresses[node]);
    else if (block !== NONE && (heads[block] === NONE || successorsLeft[heads[block]] !== PLACED))
      openBlocks[addresses[node]] = block;
    for (let edge = order.start[node]; edge < order.start[node + 1]; edge++) {
      const earlier = order.from[edge];
      if (successorsLeft[earlier] === PLACED || --successorsLeft[earlier] > 0) continue;
      if (this.canBePutOff(earlier)) ready.push(earlier);
    }
  }

  private placeHead(block: number, address: number): void {
    const { firstWaiting } = this;
    this.order[--this.unplaced] = block;
    if (this.openBlocks[address] !== block) return;
    this.openBlocks[address] = NONE;
    for (
      let waiting = firstWaiting[address];
      waiting !== NONE;
      waiting = this.nextWaiting[waiting]
    ) {
      this.ready.push(this.blocks.heads[waiting]);
    }
    firstWaiting[address] = NONE;
  }
}

function countSuccessors({ size, order: { from } }: OrderingProblem): Int32Array {
  const counts = new Int32Array(size);
  for (let edge = 0; edge < from.length; edge++) counts[from[edge]]++;
  return counts;
}
