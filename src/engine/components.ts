import type { Graph } from "./graph.js";
import { IntList } from "../base/arrays.js";

const UNSEEN = 0;

/** For each node, a node that stands for its strongly connected component. Tarjan's algorithm. */
export function strongComponents({ start, from }: Graph): Int32Array {
  const size = start.length - 1;
  const components = new Int32Array(size).fill(-1);
  const arrivals = new Int32Array(size);
  const lowest = new Int32Array(size);
  const nextEdges = start.slice(0, size);
  const path = new IntList();
  const unassigned = new IntList();
  let clock = 0;
  const enter = (node: number): void => {
    arrivals[node] = lowest[node] = ++clock;
    path.push(node);
    unassigned.push(node);
  };
  for (let root = 0; root < size; root++) {
    if (arrivals[root] === UNSEEN) enter(root);
    while (path.length > 0) {
      const node = path.items[path.length - 1];
      if (nextEdges[node] === start[node + 1]) {
        path.pop();
        if (lowest[node] < arrivals[node]) continue;
        while (components[node] < 0) components[unassigned.pop()] = node;
        continue;
      }
      const other = from[nextEdges[node]];
      if (arrivals[other] === UNSEEN) {
        enter(other);
        continue;
      }
      if (components[other] < 0) lowest[node] = Math.min(lowest[node], lowest[other]);
      nextEdges[node]++;
    }
  }
  return components;
}
