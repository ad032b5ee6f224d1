import { FINAL_VALUE, OVERWRITTEN_BY, type EdgeList } from "../../engine/graph.js";
import type { OrderingProblem } from "../../engine/problem.js";
import { INITIAL, NONE } from "../../history/history.js";

type Accesses = Pick<OrderingProblem, "size" | "addressCount" | "addresses" | "sources" | "chains">;

/** A node that reads and writes follows every other read of the value that it replaces. */
export function putAtomicsAfterOtherReads(accesses: Accesses, edges: EdgeList): void {
  const { size, addressCount, addresses, sources, chains } = accesses;
  const valueRead = (node: number): number =>
    sources[node] === INITIAL ? size + addresses[node] : sources[node];
  const replacedBy = new Int32Array(size + addressCount).fill(NONE);
  for (let node = 0; node < size; node++) {
    if (sources[node] !== NONE && chains[node] !== NONE) replacedBy[valueRead(node)] = node;
  }
  for (let node = 0; node < size; node++) {
    const atomic = sources[node] === NONE ? NONE : replacedBy[valueRead(node)];
    if (atomic === NONE || atomic === node) continue;
    edges.add(node, atomic, OVERWRITTEN_BY);
    if (chains[node] !== NONE) edges.add(atomic, node, OVERWRITTEN_BY);
  }
}

/** `lastWrites` has, by address, the node that gives the final value, or INITIAL. */
export function putFinalWritesLast(
  { size, addresses, chains }: Accesses,
  lastWrites: Map<number, number>,
  edges: EdgeList,
): void {
  if (lastWrites.size === 0) return;
  for (let node = 0; node < size; node++) {
    const last = chains[node] === NONE ? undefined : lastWrites.get(addresses[node]);
    if (last === undefined || last === node) continue;
    // No store can precede the initial value, which a loop expresses.
    edges.add(node, last === INITIAL ? node : last, FINAL_VALUE);
  }
}
