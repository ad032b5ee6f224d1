import type { Formula, GuardedEdge } from "../../../encodings/formula.js";
import { EdgeList, STORE_ORDER, type Graph } from "../graph.js";
import { depthsOf, topologicalOrder } from "../topological-order.js";
import { groupByKey } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { strongComponents } from "../components.js";
import { SLICES } from "../tuning.js";

export interface ReducedFormula extends Formula {
  /** The node of the whole formula that each node stands for. */
  originalNodes: Int32Array;
}

/** The fixed edges of a formula with some of its guarded ones. */
export function graphOf({ nodeCount, fixed }: Formula, guarded: GuardedEdge[]): Graph {
  const edges = new EdgeList(fixed.from.length + guarded.length);
  for (let edge = 0; edge < fixed.from.length; edge++) {
    edges.add(fixed.from[edge], fixed.to[edge], STORE_ORDER);
  }
  for (const { from, to } of guarded) edges.add(from, to, STORE_ORDER);
  return edges.toGraph(nodeCount);
}

/**
 * A smaller formula that the same assignments satisfy, in which fixed edges lead to higher nodes.
 * It drops the edges that no assignment puts on a cycle, and bypasses nodes that no choice touches.
 * Undefined if the fixed edges have a cycle already.
 */
export function* reduce(formula: Formula): Task<ReducedFormula | undefined> {
  const fixed = graphOf(formula, []);
  const { order } = yield* topologicalOrder(fixed);
  if (!order) return undefined;
  const components = strongComponents(graphOf(formula, formula.guarded));
  yield;
  const guarded = formula.guarded.filter(({ from, to }) => components[from] === components[to]);
  const touched = new Uint8Array(formula.nodeCount);
  for (const { from, to } of guarded) touched[from] = touched[to] = 1;

  const graph = new ShrinkingGraph();
  const nodes = byDepth(fixed, order);
  for (const [index, node] of nodes.entries()) {
    if (touched[node]) graph.addNode(node);
    for (let edge = fixed.start[node]; edge < fixed.start[node + 1]; edge++) {
      if (components[fixed.from[edge]] === components[node]) graph.addEdge(fixed.from[edge], node);
    }
    if (index % SLICES.encodedNodes === 0) yield;
  }
  for (const [index, node] of nodes.entries()) {
    if (!touched[node]) graph.bypassIfSmaller(node);
    if (index % SLICES.encodedNodes === 0) yield;
  }

  const kept = nodes.filter((node) => graph.nodes.has(node));
  const renamed = new Int32Array(formula.nodeCount);
  kept.forEach((node, index) => (renamed[node] = index));
  const edges = { from: [] as number[], to: [] as number[] };
  for (const [node, { after }] of graph.nodes) {
    for (const next of after) {
      edges.from.push(renamed[node]);
      edges.to.push(renamed[next]);
    }
  }
  return {
    ...formula,
    originalNodes: kept,
    nodeCount: kept.length,
    fixed: edges,
    guarded: guarded.map(({ literal, from, to }) => ({
      literal,
      from: renamed[from],
      to: renamed[to],
    })),
  };
}

/** A topological order in which nodes that could run at the same time are close together. */
function byDepth(graph: Graph, order: Int32Array): Int32Array {
  return groupByKey(depthsOf(graph, order), order.length).members;
}

interface Neighbours {
  before: Set<number>;
  after: Set<number>;
}

class ShrinkingGraph {
  readonly nodes = new Map<number, Neighbours>();

  addNode(node: number): Neighbours {
    const neighbours = this.nodes.get(node) ?? { before: new Set(), after: new Set() };
    this.nodes.set(node, neighbours);
    return neighbours;
  }

  addEdge(from: number, to: number): void {
    this.addNode(from).after.add(to);
    this.addNode(to).before.add(from);
  }

  /** Joins a node's predecessors to its successors and removes it, unless that takes more edges. */
  bypassIfSmaller(node: number): void {
    const neighbours = this.nodes.get(node);
    if (!neighbours) return;
    const { before, after } = neighbours;
    if (before.size * after.size > before.size + after.size) return;
    this.nodes.delete(node);
    for (const to of after) this.addNode(to).before.delete(node);
    for (const from of before) {
      this.addNode(from).after.delete(node);
      for (const to of after) this.addEdge(from, to);
    }
  }
}
