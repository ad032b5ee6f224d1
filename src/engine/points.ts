// A point is a run of nodes that take effect together. See `joinsNext` in problem.ts.
import { PROGRAM_ORDER, type EdgeList } from "./graph.js";
import { SEARCH } from "./tuning.js";

export function firstOfPoint(joinsNext: Uint8Array, node: number): number {
  while (node > 0 && node <= joinsNext.length && joinsNext[node - 1] === 1) node--;
  return node;
}

export function lastOfPoint(joinsNext: Uint8Array, node: number): number {
  while (node < joinsNext.length && joinsNext[node] === 1) node++;
  return node;
}

/** The ends of an edge, moved to leave its point from the last node and enter at the first. */
export function betweenPoints(joinsNext: Uint8Array, from: number, to: number): [number, number] {
  const [last, first] = [lastOfPoint(joinsNext, from), firstOfPoint(joinsNext, to)];
  const leadsOnWithinPoint = from < to && to <= last;
  return leadsOnWithinPoint ? [from, to] : [last, first];
}

/**
 * Moves every edge between points to their ends, and chains the nodes of each point. Any order that
 * keeps those edges still does once `closeUpPoints` has been over it.
 */
export function joinPoints(edges: EdgeList, joinsNext: Uint8Array): void {
  const { from, to, reasons, length } = edges;
  edges.length = 0;
  for (let edge = 0; edge < length; edge++) {
    const [last, first] = [lastOfPoint(joinsNext, from[edge]), firstOfPoint(joinsNext, to[edge])];
    if (from[edge] < to[edge] && to[edge] <= last) continue;
    if (!wasJustAdded(edges, last, first)) edges.add(last, first, reasons[edge]);
  }
  for (let node = 0; node < joinsNext.length; node++) {
    if (joinsNext[node] === 1) edges.add(node, node + 1, PROGRAM_ORDER);
  }
}

/** The pieces of an access mostly wait for the same few points, and their edges come together. */
function wasJustAdded({ from, to, length }: EdgeList, last: number, first: number): boolean {
  const oldest = Math.max(0, length - SEARCH.repeatedEdgeReach);
  for (let edge = length - 1; edge >= oldest && to[edge] === first; edge--)
    if (from[edge] === last) return true;
  return false;
}

/** Puts all the nodes of each point where its first one stands. */
export function closeUpPoints(order: Int32Array, joinsNext: Uint8Array): Int32Array {
  const closed = new Int32Array(order.length);
  let place = 0;
  for (const first of order) {
    if (firstOfPoint(joinsNext, first) !== first) continue;
    for (let node = first, last = lastOfPoint(joinsNext, first); node <= last; node++)
      closed[place++] = node;
  }
  return closed;
}
