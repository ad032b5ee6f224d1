import { INITIAL, NONE } from "../history/history.js";
import { groupByKey, type Groups } from "../base/arrays.js";
import type { OrderingProblem } from "./problem.js";

/**
 * A write and the reads of its value form a span, and a read-modify-write joins two spans with
 * nothing between. A block is a run of spans joined that way. To solve a problem is to order the
 * blocks of each address so that every member of one precedes the head of the next.
 *
 * Blocks 0 to `addressCount - 1` are those of the initial values, and come first.
 */
export interface Blocks {
  count: number;
  /** The plain write that opens each block; NONE for the initial ones. */
  heads: Int32Array;
  /** The block of each node that reads or writes, else NONE. */
  ofNode: Int32Array;
  /** The nodes of each block, without its head. */
  followers: Groups;
}

const CLIMBING = -2;

export function findBlocks(problem: OrderingProblem): Blocks {
  const ofNode = new Int32Array(problem.size).fill(NONE);
  const count = numberHeads(problem, ofNode);
  const heads = new Int32Array(count).fill(NONE);
  listHeads(ofNode, heads);
  const ofFollower = assignFollowers(problem, ofNode);
  return { count, heads, ofNode, followers: groupByKey(ofFollower, count) };
}

function numberHeads(problem: OrderingProblem, ofNode: Int32Array): number {
  const { chains, sources } = problem;
  let count = problem.addressCount;
  for (let node = 0; node < ofNode.length; node++) {
    if (chains[node] !== NONE && sources[node] === NONE) ofNode[node] = count++;
  }
  return count;
}

function listHeads(ofNode: Int32Array, heads: Int32Array): void {
  for (let node = 0; node < ofNode.length; node++) {
    if (ofNode[node] !== NONE) heads[ofNode[node]] = node;
  }
}

function assignFollowers({ sources, addresses }: OrderingProblem, ofNode: Int32Array): Int32Array {
  const ofFollower = new Int32Array(ofNode.length).fill(NONE);
  for (let node = 0; node < ofNode.length; node++) {
    if (sources[node] === NONE) continue;
    let top = node;
    for (; top !== INITIAL && ofNode[top] === NONE; top = sources[top]) ofNode[top] = CLIMBING;
    // Atomics that read each other in a ring have no head. Their edges form a cycle, so the block
    // that they are filed under does not matter.
    const block = top === INITIAL || ofNode[top] === CLIMBING ? addresses[node] : ofNode[top];
    for (let step = node; step !== INITIAL && ofNode[step] === CLIMBING; step = sources[step]) {
      ofNode[step] = ofFollower[step] = block;
    }
  }
  return ofFollower;
}
