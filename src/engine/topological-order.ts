import { IntList } from "../base/arrays.js";
import type { Task } from "../base/task.js";
import type { Graph } from "./graph.js";
import { SLICES } from "./tuning.js";

const ON_PATH = 1;
const PLACED = 2;

/** All nodes, each after its predecessors; or the nodes of one cycle. */
export type TopologicalOrder = { order: Int32Array } | { order?: undefined; cycle: Int32Array };

/** The result stays as close to `preferred`, an order of all the nodes, as the edges allow. */
export function* topologicalOrder(graph: Graph, preferred?: Int32Array): Task<TopologicalOrder> {
  const sort = new DepthFirstSort(graph, preferred);
  while (sort.placed < sort.order.length) {
    const cycle = sort.advance();
    if (cycle) return { cycle };
    yield;
  }
  return { order: sort.order };
}

/** The longest path to each node, which can stand in for its time. `order` is topological. */
export function depthsOf({ start, from }: Graph, order: Int32Array): Int32Array {
  const depths = new Int32Array(order.length);
  for (let index = 0; index < order.length; index++) {
    const node = order[index];
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      depths[node] = Math.max(depths[node], depths[from[edge]] + 1);
    }
  }
  return depths;
}

class DepthFirstSort {
  readonly order: Int32Array;
  placed = 0;
  private nextRoot = 0;
  private readonly states: Uint8Array;
  private readonly nextEdges: Int32Array;
  private readonly path = new IntList();

  constructor(
    private readonly graph: Graph,
    private readonly preferred: Int32Array | undefined,
  ) {
    this.nextEdges = graph.start.slice(0, -1);
    this.order = new Int32Array(this.nextEdges.length);
    this.states = new Uint8Array(this.nextEdges.length);
  }

  /** Places one slice of nodes, and returns a cycle if it meets one. */
  advance(): Int32Array | undefined {
    const { path, states, nextEdges, order, preferred } = this;
    const { start, from } = this.graph;
    const goal = Math.min(order.length, this.placed + SLICES.scannedNodes);
    while (this.placed < goal) {
      if (path.length === 0) {
        const root = preferred ? preferred[this.nextRoot++] : this.nextRoot++;
        if (states[root] === PLACED) continue;
        states[root] = ON_PATH;
        path.push(root);
      }
      const node = path.items[path.length - 1];
      let edge = nextEdges[node];
      while (edge < start[node + 1] && states[from[edge]] === PLACED) edge++;
      nextEdges[node] = edge;
      if (edge === start[node + 1]) {
        states[node] = PLACED;
        order[this.placed++] = path.pop();
      } else if (states[from[edge]] === ON_PATH) {
        return path.view().slice(path.view().indexOf(from[edge]));
      } else {
        states[from[edge]] = ON_PATH;
        path.push(from[edge]);
      }
    }
    return undefined;
  }
}
