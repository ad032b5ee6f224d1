import { NONE } from "../../history/history.js";
import type { Graph } from "../graph.js";
import type { OrderingProblem } from "../problem.js";
import { topologicalOrder } from "../topological-order.js";
import { inSlices, type Task } from "../../base/task.js";
import { BlockGraph } from "./block-graph.js";
import { Clocks } from "./clocks.js";
import { refuteCycle } from "./refute-cycle.js";
import type { Saturation } from "./saturation.js";
import { LatestWrites, WriteLanes } from "./write-lanes.js";
import { SLICES } from "../tuning.js";

/**
 * The wSC rules, which come to this: if a write happens before any member of another block of its
 * address, then its whole block precedes that block. Sweeps until nothing new follows.
 * With `mostSweeps` it may stop short: what it derived then holds, but more might have followed.
 */
export function* saturateWsc(problem: OrderingProblem, mostSweeps = Infinity): Task<Saturation> {
  const graph = new BlockGraph(problem);
  yield;
  const clocks = new Clocks(problem, graph.size);
  const rule = new WscRule(graph, clocks);
  let preferred: Int32Array | undefined;
  for (let knownEdges = graph.firstDerived, sweeps = 0; ; sweeps++) {
    yield;
    const happensBefore = graph.edges.toGraph(graph.size);
    const sorted = yield* topologicalOrder(happensBefore, preferred);
    if (!sorted.order) {
      return { consistent: false, refutation: yield* refuteCycle(graph, sorted.cycle) };
    }
    const saturated = (): Saturation => ({
      consistent: true,
      problem: graph.toProblem(happensBefore),
      storeOrder: happensBefore,
    });
    if (sweeps === mostSweeps) return saturated();
    preferred = sorted.order;
    const hasNewEdges = new Uint8Array(graph.size);
    for (; knownEdges < graph.edges.length; knownEdges++)
      hasNewEdges[graph.edges.to[knownEdges]] = 1;
    for (const bands = clocks.bands(); !bands.next().done;) {
      yield* clocks.update(happensBefore, preferred, hasNewEdges);
      const apply = (first: number, end: number): void =>
        rule.applyAt(sorted.order.subarray(first, end), happensBefore);
      yield* inSlices(graph.size, apply, SLICES.comparedNodes);
    }
    if (knownEdges === graph.edges.length) return saturated();
  }
}

class WscRule {
  private readonly lanes: WriteLanes;
  /** The earlier writes found for one block that no other one follows. */
  private readonly latest: LatestWrites;
  /** For each block, the last block that was found to have an edge from it. */
  private readonly knownBefore: Int32Array;

  constructor(
    private readonly graph: BlockGraph,
    private readonly clocks: Clocks,
  ) {
    this.lanes = new WriteLanes(graph.problem);
    this.latest = new LatestWrites(clocks);
    this.knownBefore = new Int32Array(graph.blocks.count).fill(NONE);
  }

  /** Applies the rule to the blocks that end at these nodes, if their clocks rose. */
  applyAt(nodes: Int32Array, happensBefore: Graph): void {
    const { graph, clocks } = this;
    for (let index = 0; index < nodes.length; index++) {
      const block = graph.blockEndingAt(nodes[index]);
      // The initial blocks precede all others already, so a write before one is a cycle.
      if (block < graph.problem.addressCount || clocks.raised[nodes[index]] === 0) continue;
      this.findLatestEarlierWrites(block);
      if (this.latest.length > 0) this.addMissingEdges(block, happensBefore);
    }
  }

  private findLatestEarlierWrites(block: number): void {
    const { graph, clocks, lanes } = this;
    const { ofNode, heads } = graph.blocks;
    const address = graph.problem.addresses[heads[block]];
    const row = graph.endOf(block) * clocks.width - clocks.firstChain;
    const endLane = lanes.laneFrom(address, clocks.firstChain + clocks.width);
    this.latest.length = 0;
    for (let lane = lanes.laneFrom(address, clocks.firstChain); lane < endLane; lane++) {
      let index = lanes.endBelow(lane, clocks.cells[row + lanes.chains[lane]]) - 1;
      while (index >= lanes.start[lane] && ofNode[lanes.writes[index]] === block) index--;
      if (index >= lanes.start[lane]) this.latest.offer(lanes.writes[index]);
    }
  }

  private addMissingEdges(block: number, { start, from }: Graph): void {
    const { graph, knownBefore } = this;
    const head = graph.blocks.heads[block];
    for (let edge = start[head]; edge < start[head + 1]; edge++) {
      const earlierBlock = graph.blockEndingAt(from[edge]);
      if (earlierBlock >= 0) knownBefore[earlierBlock] = block;
    }
    for (let index = 0; index < this.latest.length; index++) {
      const earlierBlock = graph.blocks.ofNode[this.latest.items[index]];
      if (knownBefore[earlierBlock] === block) continue;
      knownBefore[earlierBlock] = block;
      graph.putBefore(earlierBlock, block);
    }
  }
}
