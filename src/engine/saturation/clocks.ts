import { NONE } from "../../history/history.js";
import type { Graph } from "../graph.js";
import type { OrderingProblem } from "../problem.js";
import { inSlices, LimitReached, type Task } from "../../base/task.js";
import { LIMITS, SATURATION, SLICES } from "../tuning.js";

/**
 * One vector clock for each node, in a flat array. The cell for a chain holds one more than the
 * last write of that chain that happens before the node, or is the node; 0 if there is none.
 *
 * With many chains the clocks cover a band of them at a time, so that memory does not grow with
 * nodes times chains.
 */
export class Clocks {
  readonly width: number;
  readonly cells: Int32Array;
  /** The first chain of the present band. */
  firstChain = 0;
  /** 1 for the nodes whose clock the last `update` raised. */
  readonly raised: Uint8Array;
  private readonly chains: Int32Array;
  private readonly chainCount: number;
  private blank = true;

  constructor({ chains, chainCount }: OrderingProblem, size: number) {
    const wanted = Math.min(
      chainCount,
      Math.max(SATURATION.clockWidth, SATURATION.freeClockCells / size),
    );
    if (size > LIMITS.clockCells)
      throw new LimitReached("memory", `no room for ${size} vector clocks`);
    this.width = Math.max(1, Math.floor(Math.min(wanted, LIMITS.clockCells / size)));
    this.cells = new Int32Array(size * this.width);
    this.raised = new Uint8Array(size);
    this.chains = chains;
    this.chainCount = chainCount;
  }

  /** Makes each band the present one in turn, and yields its first chain. */
  *bands(): Generator<number> {
    for (let firstChain = 0; firstChain < this.chainCount; firstChain += this.width) {
      if (firstChain !== this.firstChain) {
        this.firstChain = firstChain;
        this.cells.fill(0);
        this.blank = true;
      }
      yield firstChain;
    }
  }

  /** Whether a write of the present band happens before a node, or is that node. */
  reaches(write: number, node: number): boolean {
    return this.cells[node * this.width + this.chains[write] - this.firstChain] > write;
  }

  /**
   * Brings the clocks up to date with a graph, given in topological `order`. `hasNewEdges` marks
   * the nodes that gained an edge since the last call; only what follows from those is redone.
   */
  *update(graph: Graph, order: Int32Array, hasNewEdges?: Uint8Array): Task<void> {
    const slice = Math.ceil(SLICES.clockCells / (this.width + 8));
    const marks = this.blank ? undefined : hasNewEdges;
    yield* inSlices(
      order.length,
      (first, end) => this.updateNodes(graph, order.subarray(first, end), marks),
      slice,
    );
    this.blank = false;
  }

  private updateNodes({ start, from }: Graph, nodes: Int32Array, hasNewEdges?: Uint8Array): void {
    const { cells, width, raised, chains } = this;
    for (let index = 0; index < nodes.length; index++) {
      const node = nodes[index];
      const joinAll = hasNewEdges === undefined || hasNewEdges[node] === 1;
      let rose = hasNewEdges === undefined;
      for (let edge = start[node]; edge < start[node + 1]; edge++) {
        if (!joinAll && raised[from[edge]] === 0) continue;
        if (join(cells, node * width, from[edge] * width, width)) rose = true;
      }
      raised[node] = rose ? 1 : 0;
      const column = (node < chains.length ? chains[node] : NONE) - this.firstChain;
      if (column >= 0 && column < width) cells[node * width + column] = node + 1;
    }
  }
}

/** Raises one clock to another without branches, which would mispredict. True if it rose. */
function join(cells: Int32Array, target: number, source: number, width: number): boolean {
  let rises = 0;
  for (let column = 0; column < width; column++) {
    const own = cells[target + column];
    const lead = (cells[source + column] - own) | 0;
    const rise = lead & ~(lead >> 31);
    cells[target + column] = own + rise;
    rises |= rise;
  }
  return rises !== 0;
}
