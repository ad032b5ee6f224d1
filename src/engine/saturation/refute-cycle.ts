import { NONE } from "../../history/history.js";
import { describePath, PathFinder } from "../paths.js";
import type { Refutation } from "../problem.js";
import type { Task } from "../../base/task.js";
import type { BlockGraph } from "./block-graph.js";
import { SATURATION } from "../tuning.js";

/** A short cycle near a known one, with the nodes that its derived edges rest on. */
export function* refuteCycle(graph: BlockGraph, knownCycle: Int32Array): Task<Refutation> {
  const { edges, blocks, problem } = graph;
  const paths = new PathFinder(edges, graph.size);
  const cycleThrough = (node: number): number[] => paths.find((from) => from === node, node);
  let cycle = cycleThrough(knownCycle[0]);
  // Every cycle has an edge from the last sweep, so the short ones are likely at the newest edges.
  for (const edge of [...cycle]
    .sort((left, right) => right - left)
    .slice(0, SATURATION.cyclesTried)) {
    yield;
    const other = cycleThrough(edges.to[edge]);
    if (other.length < cycle.length) cycle = other;
  }

  const used = new Set(cycle);
  const nodes = new Set<number>();
  for (const edge of used) {
    nodes.add(edges.from[edge]).add(edges.to[edge]);
    if (edge < graph.firstDerived) continue;
    const earlierBlock = graph.blockEndingAt(edges.from[edge]);
    const isEarlierWrite = (node: number): boolean =>
      blocks.ofNode[node] === earlierBlock && problem.chains[node] !== NONE;
    const laterEnd = graph.endOf(blocks.ofNode[edges.to[edge]]);
    for (const premise of paths.find(isEarlierWrite, laterEnd, edge)) used.add(premise);
    yield;
  }
  return { nodes: [...nodes], cycle: describePath(edges, cycle) };
}
