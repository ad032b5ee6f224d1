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
  const ofNode = new Int32Array(problem.size);
  const heads = numberHeads(problem, ofNode);
  const ofFollower = assignFollowers(problem, ofNode);
  return { count: heads.length, heads, ofNode, followers: groupByKey(ofFollower, heads.length) };
}

/** Gives each head its block and every other node NONE, and returns the heads of all blocks. */
function numberHeads(
  { size, addressCount, chains, sources }: OrderingProblem,
  ofNode: Int32Array,
): Int32Array {
  const heads = new Int32Array(addressCount + size + 1).fill(NONE, 0, addressCount);
  let count = addressCount;
  for (let node = 0; node < size; node++) {
    // Loads and stores alternate at random, so a branch here would mispredict half the time.
    const isHead = Number(chains[node] !== NONE) & Number(sources[node] === NONE);
    heads[count] = node;
    ofNode[node] = isHead * (count + 1) + NONE;
    count += isHead;
  }
  return heads.subarray(0, count);
}

function assignFollowers(problem: OrderingProblem, ofNode: Int32Array): Int32Array {
  const { sources, addresses } = problem;
  const ofFollower = new Int32Array(ofNode.length).fill(NONE);
  for (let node = 0; node < ofNode.length; node++) {
    const source = sources[node];
    if (source === NONE) continue;
    const initialBlock = addresses[node];
    const block = source === INITIAL ? initialBlock : ofNode[source];
    ofNode[node] = ofFollower[node] = block === NONE ? climbAtomics(problem, ofNode, node) : block;
  }
  return ofFollower;
}

/** The block of a read whose source is an atomic that has none yet. All on the way get it too. */
function climbAtomics(
  { sources, addresses }: OrderingProblem,
  ofNode: Int32Array,
  read: number,
): number {
  let top = read;
  for (; top !== INITIAL && ofNode[top] === NONE; top = sources[top]) ofNode[top] = CLIMBING;
  // Atomics that read each other in a ring have no head. Their edges form a cycle, so the block
  // that they are filed under does not matter.
  const block = top === INITIAL || ofNode[top] === CLIMBING ? addresses[read] : ofNode[top];
  for (let step = read; step !== INITIAL && ofNode[step] === CLIMBING; step = sources[step]) {
    ofNode[step] = block;
  }
  return block;
}
