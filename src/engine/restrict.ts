import { NONE } from "../history/history.js";
import { EdgeList, PROGRAM_ORDER } from "./graph.js";
import type { OrderingProblem, Refutation } from "./problem.js";

/** A part of a problem. If it has no solution, neither has the whole. */
export interface Restriction {
  problem: OrderingProblem;
  /** A refutation of the part, in the nodes of the whole. */
  lift(refutation: Refutation): Refutation;
}

/** The problem on some of its nodes, and the writes that those read from. */
export function restrict(whole: OrderingProblem, wanted: number[]): Restriction {
  const kept = new Set(wanted);
  for (const node of kept) if (whole.sources[node] >= 0) kept.add(whole.sources[node]);
  const nodes = Int32Array.from(kept).sort();
  const newNodes = new Map(Array.from(nodes, (node, index) => [node, index]));
  const newChains = new Map<number, number>();
  const lastOfChain: number[] = [];
  const chains = new Int32Array(nodes.length).fill(NONE);
  const edges = new EdgeList();
  const { start, from, reasons } = whole.order;
  nodes.forEach((node, index) => {
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      edges.add(newNodes.get(from[edge]) ?? NONE, index, reasons[edge]);
    }
    if (whole.chains[node] === NONE) return;
    chains[index] = newChains.get(whole.chains[node]) ?? newChains.size;
    newChains.set(whole.chains[node], chains[index]);
    edges.add(lastOfChain[chains[index]] ?? NONE, index, PROGRAM_ORDER);
    lastOfChain[chains[index]] = index;
  });
  const problem: OrderingProblem = {
    ...whole,
    joinsNext: undefined,
    size: nodes.length,
    addresses: nodes.map((node) => whole.addresses[node]),
    sources: nodes.map((node) => newNodes.get(whole.sources[node]) ?? whole.sources[node]),
    chains,
    chainCount: newChains.size,
    order: edges.toGraph(nodes.length),
    threads: nodes.filter((node) => node < whole.threads.length).map((node) => whole.threads[node]),
  };
  // Junctions that a saturation adds to the part stay past the end of the whole.
  const oldNode = (node: number): number => nodes[node] ?? whole.size + node;
  const lift = ({ nodes, cycle }: Refutation): Refutation => ({
    nodes: nodes.map(oldNode),
    cycle: cycle?.map((edge) => ({ ...edge, from: oldNode(edge.from), to: oldNode(edge.to) })),
  });
  return { problem, lift };
}
