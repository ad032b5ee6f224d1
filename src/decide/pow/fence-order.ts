import { groupByKey } from "../../base/arrays.js";
import { NONE } from "../../history/history.js";
import { findBlocks, type Blocks } from "../../engine/blocks.js";
import { EdgeList, STORE_ORDER, type Graph } from "../../engine/graph.js";
import { topologicalOrder } from "../../engine/topological-order.js";
import type { Task } from "../../base/task.js";
import type { PowProblem } from "./problem.js";

/** When something can happen, in ranks of fences, which count from 1. */
interface Intervals {
  /** The last fence that it must follow, or 0. */
  after: Int32Array;
  /** The first fence that it must precede. */
  before: Int32Array;
}

/**
 * Whether the problem has a solution with its fences in this order, or as near to it as the fixed
 * edges allow. That takes no search: each block of values then has an interval, one block may precede
 * another unless a fence lies after the second and before the first, and if any order of the blocks
 * does that for every pair, the order of the middles of their intervals does.
 */
export function* fitsFenceOrder(problem: PowProblem, fences: number[]): Task<boolean> {
  const { order } = yield* topologicalOrder(problem.order, fencesFirst(problem, fences));
  if (!order) return false;
  const blocks = findBlocks(problem);
  yield;
  const intervals = blockIntervals(problem, blocks, nodeIntervals(problem, order));
  yield;
  const blockGraph = orderOfBlocks(problem, blocks);
  const { order: blockOrder } = yield* topologicalOrder(blockGraph);
  if (!blockOrder) return false;
  narrow(intervals, blockGraph, blockOrder);
  yield;
  return intervalsFit(problem, blocks, intervals, blockOrder);
}

function fencesFirst({ size }: PowProblem, fences: number[]): Int32Array {
  const preferred = new Int32Array(fences.length + size);
  preferred.set(fences);
  for (let node = 0; node < size; node++) preferred[fences.length + node] = node;
  return preferred;
}

/** `order` has each node as late as the order of the fences allows. */
function nodeIntervals({ size, order: graph, fences }: PowProblem, order: Int32Array): Intervals {
  const after = new Int32Array(size);
  const before = new Int32Array(size);
  for (const fence of fences) after[fence] = NONE;
  for (let index = 0, nextRank = 1; index < size; index++) {
    const node = order[index];
    before[node] = nextRank;
    if (after[node] === NONE) after[node] = nextRank++;
    else inheritLatest(after, graph, node);
  }
  return { after, before };
}

function inheritLatest(after: Int32Array, { start, from }: Graph, node: number): void {
  for (let edge = start[node]; edge < start[node + 1]; edge++) {
    after[node] = Math.max(after[node], after[from[edge]]);
  }
}

function blockIntervals(
  problem: PowProblem,
  { count, ofNode, heads }: Blocks,
  nodes: Intervals,
): Intervals {
  const after = new Int32Array(count);
  // The blocks of the initial values precede everything, and keep their 0.
  const before = new Int32Array(count);
  for (let node = 0; node < problem.size; node++) {
    const block = ofNode[node];
    if (block === NONE) continue;
    after[block] = Math.max(after[block], nodes.after[node]);
    if (heads[block] === node) before[block] = nodes.before[node];
  }
  return { after, before };
}

function orderOfBlocks({ size, chains, order }: PowProblem, { count, ofNode }: Blocks): Graph {
  const edges = new EdgeList(count);
  for (let node = 0; node < size; node++) {
    if (chains[node] === NONE) continue;
    for (let edge = order.start[node]; edge < order.start[node + 1]; edge++) {
      const earlier = ofNode[order.from[edge]];
      if (earlier !== ofNode[node]) edges.add(earlier, ofNode[node], STORE_ORDER);
    }
  }
  return edges.toGraph(count);
}

/** Passes the bounds along the edges, so that the middles of the intervals respect them. */
function narrow({ after, before }: Intervals, graph: Graph, order: Int32Array): void {
  const { start, from } = graph;
  for (const block of order) inheritLatest(after, graph, block);
  for (let index = order.length - 1; index >= 0; index--) {
    const block = order[index];
    for (let edge = start[block]; edge < start[block + 1]; edge++) {
      before[from[edge]] = Math.min(before[from[edge]], before[block]);
    }
  }
}

function intervalsFit(
  { addressCount, addresses, fences }: PowProblem,
  { heads }: Blocks,
  { after, before }: Intervals,
  order: Int32Array,
): boolean {
  const latestOfAddress = after.slice(0, addressCount);
  const middles = order.map((block) =>
    block < addressCount ? NONE : after[block] + before[block],
  );
  for (const place of groupByKey(middles, 2 * fences.length + 2).members) {
    const block = order[place];
    const address = addresses[heads[block]];
    if (latestOfAddress[address] >= before[block]) return false;
    latestOfAddress[address] = Math.max(latestOfAddress[address], after[block]);
  }
  return true;
}
