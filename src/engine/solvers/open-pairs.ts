import { NONE } from "../../history/history.js";
import type { Graph } from "../graph.js";
import type { OrderingProblem } from "../problem.js";
import { topologicalOrder } from "../topological-order.js";
import type { Task } from "../../base/task.js";
import type { BlockGraph } from "../saturation/block-graph.js";
import { Clocks } from "../saturation/clocks.js";
import { LatestWrites, WriteLanes } from "../saturation/write-lanes.js";
import { Residual, tooLarge } from "./residual.js";
import { LIMITS, SLICES } from "../tuning.js";

/** Fixes the pairs of blocks that `storeOrder` orders, and makes a choice of each other pair. */
export function* residualOf(problem: OrderingProblem, storeOrder: Graph): Task<Residual> {
  if (problem.size * problem.chainCount > LIMITS.solverClockCells) {
    throw tooLarge(`it has ${problem.chainCount} sequences of stores among ${problem.size} nodes`);
  }
  const residual = new Residual(problem);
  const known = new KnownOrder(residual.graph);
  yield* known.learn(storeOrder);
  for (let block = problem.addressCount; block < residual.graph.blocks.count; block++) {
    known.state(block, residual);
    if (block % SLICES.encodedNodes === 0) yield;
  }
  return residual;
}

/** Which blocks precede which. Its lanes hold only the heads of blocks. */
class KnownOrder {
  private readonly headsOnly: OrderingProblem;
  private readonly lanes: WriteLanes;
  private readonly laneOfBlock: Int32Array;
  /** For a block and a lane of its address: one more than the last head that precedes the block. */
  private readonly bounds: Int32Array;
  /** Add a lane to get the index in `bounds`. */
  private readonly rows: Int32Array;
  private readonly latest = new LatestWrites(this);

  constructor(private readonly graph: BlockGraph) {
    const { problem, blocks } = graph;
    const chains = problem.chains.map((chain, node) =>
      problem.sources[node] === NONE ? chain : NONE,
    );
    this.headsOnly = { ...problem, chains };
    this.lanes = new WriteLanes(this.headsOnly);
    this.laneOfBlock = new Int32Array(blocks.count);
    this.rows = new Int32Array(blocks.count);
    const { firstOfAddress } = this.lanes;
    let cells = 0;
    for (const head of this.lanes.writes) {
      const address = problem.addresses[head];
      this.laneOfBlock[blocks.ofNode[head]] = this.lanes.laneFrom(address, chains[head]);
      this.rows[blocks.ofNode[head]] = cells - firstOfAddress[address];
      cells += firstOfAddress[address + 1] - firstOfAddress[address];
    }
    if (cells > LIMITS.solverTableCells)
      throw tooLarge("too many threads store to the same addresses");
    this.bounds = new Int32Array(cells);
  }

  *learn(storeOrder: Graph): Task<void> {
    const { order } = yield* topologicalOrder(storeOrder);
    if (!order) throw new Error("a store order has a cycle");
    const clocks = new Clocks(this.headsOnly, order.length);
    for (const bands = clocks.bands(); !bands.next().done;) {
      yield* clocks.update(storeOrder, order);
      this.copyBounds(clocks);
    }
  }

  /** Adds the edges into a block, and its open pairs with the blocks of later lanes. */
  state(block: number, residual: Residual): void {
    const { lanes, graph, latest } = this;
    const { ofNode, heads } = graph.blocks;
    const address = graph.problem.addresses[heads[block]];
    const endLane = lanes.firstOfAddress[address + 1];
    latest.length = 0;
    for (let lane = lanes.firstOfAddress[address]; lane < endLane; lane++) {
      const firstOpen = lanes.endBelow(lane, this.bounds[this.rows[block] + lane]);
      const last = firstOpen - (lanes.writes[firstOpen - 1] === heads[block] ? 2 : 1);
      if (last >= lanes.start[lane]) latest.offer(lanes.writes[last]);
      if (lane <= this.laneOfBlock[block]) continue;
      for (let index = firstOpen; index < lanes.start[lane + 1]; index++) {
        if (this.reaches(heads[block], lanes.writes[index])) break;
        residual.addOpenPair(block, ofNode[lanes.writes[index]]);
      }
    }
    for (const head of latest.view()) graph.putBefore(ofNode[head], block);
  }

  private copyBounds({ cells, width, firstChain }: Clocks): void {
    const { lanes, bounds, rows } = this;
    const { problem, blocks } = this.graph;
    for (let write = 0; write < problem.size; write++) {
      const block = blocks.ofNode[write];
      if (problem.chains[write] === NONE || block < problem.addressCount) continue;
      const address = problem.addresses[write];
      const endLane = lanes.laneFrom(address, firstChain + width);
      for (let lane = lanes.laneFrom(address, firstChain); lane < endLane; lane++) {
        const cell = cells[write * width + lanes.chains[lane] - firstChain];
        bounds[rows[block] + lane] = Math.max(bounds[rows[block] + lane], cell);
      }
    }
  }

  /** Whether the block of one head precedes that of another. */
  reaches(earlier: number, later: number): boolean {
    const { ofNode } = this.graph.blocks;
    return earlier < this.bounds[this.rows[ofNode[later]] + this.laneOfBlock[ofNode[earlier]]];
  }
}
