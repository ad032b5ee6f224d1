import type { Graph } from "../graph.js";
import type { OrderingProblem } from "../problem.js";
import { topologicalOrder } from "../topological-order.js";
import { LimitReached, type Task } from "../../base/task.js";
import { Clocks } from "./clocks.js";
import { WriteLanes } from "./write-lanes.js";
import { visitEarlierWrites } from "./write-pairs.js";
import { KERNEL, LIMITS, SLICES } from "../tuning.js";

/** Two writes to one address that every witness so far has put in this order. */
export type Candidate = [earlier: number, later: number];

/**
 * What is known of the kernel. The writes of a lane that precede a given write in every witness are
 * a prefix of the lane, so two bounds on that prefix stand for all those pairs: proofs raise the
 * lower one, and witnesses bring down the upper one. The kernel is known when all bounds have met.
 */
export class KernelBounds {
  /** The share of the pairs that the first witness left in doubt that are settled by now. */
  progress = 0;
  private firstInDoubt = 0;
  private readonly lanes: WriteLanes;
  /** A write's bounds for a lane of its address are at its row plus the lane. */
  private readonly rows: Int32Array;
  /** Both are indexes into `lanes.writes`, just past the prefix. */
  private readonly lower: Int32Array;
  private readonly upper: Int32Array;
  /** The writes whose bounds have not all met. */
  private unsettled: Int32Array;
  /** Where each node stands in the last witness. */
  private positions = new Int32Array(0);

  constructor(private readonly problem: OrderingProblem) {
    const lanes = (this.lanes = new WriteLanes(problem));
    this.unsettled = lanes.writes;
    this.rows = new Int32Array(problem.size);
    let cells = 0;
    for (const write of lanes.writes) {
      this.rows[write] = cells - this.firstLane(write);
      cells += this.endLane(write) - this.firstLane(write);
    }
    if (cells > LIMITS.kernelCells)
      throw new LimitReached("memory", "too many writes for the kernel");
    this.lower = new Int32Array(cells);
    this.upper = new Int32Array(cells);
    for (const write of lanes.writes) {
      const laneEnds = lanes.start.subarray(this.firstLane(write) + 1, this.endLane(write) + 1);
      this.upper.set(laneEnds, this.rows[write] + this.firstLane(write));
    }
  }

  /** Takes in pairs that hold in every witness: those that an acyclic graph orders. */
  *prove(storeOrder: Graph): Task<void> {
    const { problem, lanes, rows, lower, unsettled } = this;
    const { order } = yield* topologicalOrder(storeOrder);
    if (!order) throw new Error("a store order has a cycle");
    const clocks = new Clocks(problem, order.length);
    for (const bands = clocks.bands(); !bands.next().done;) {
      yield* clocks.update(storeOrder, order);
      for (let first = 0; first < unsettled.length; first += SLICES.comparedNodes) {
        for (const write of unsettled.subarray(first, first + SLICES.comparedNodes)) {
          visitEarlierWrites(lanes, clocks, write, problem.addresses[write], (lane, _, end) => {
            lower[rows[write] + lane] = end;
          });
        }
        yield;
      }
    }
  }

  /** Clears every pair that a witness puts the other way round. */
  clearBy(witness: Int32Array): void {
    const { lanes, rows, lower, upper } = this;
    const positions = (this.positions = new Int32Array(witness.length));
    for (let index = 0; index < witness.length; index++) positions[witness[index]] = index;
    let inDoubt = 0;
    this.unsettled = this.unsettled.filter((write) => {
      const before = inDoubt;
      for (let lane = this.firstLane(write); lane < this.endLane(write); lane++) {
        const cell = rows[write] + lane;
        for (let low = lower[cell]; low < upper[cell];) {
          const middle = (low + upper[cell]) >>> 1;
          if (positions[lanes.writes[middle]] < positions[write]) low = middle + 1;
          else upper[cell] = middle;
        }
        inDoubt += upper[cell] - lower[cell];
      }
      return inDoubt > before;
    });
    this.firstInDoubt ||= inDoubt;
    this.progress = 1 - inDoubt / (this.firstInDoubt || 1);
  }

  /**
   * Pairs in doubt that lie apart in the last witness, so that one witness is likely to reverse them
   * all. Each halves a gap between two bounds. Empty once the kernel is known.
   */
  nextCandidates(): Candidate[] {
    const { positions } = this;
    const widest: Candidate[] = [];
    for (const write of this.unsettled) {
      const rival = this.earliestRival(write);
      if (rival !== write) widest.push([rival, write]);
    }
    widest.sort(
      (left, right) =>
        positions[left[0]] - positions[right[0]] || positions[right[1]] - positions[left[1]],
    );
    const spacing = KERNEL.spacingShare * positions.length;
    let end = -1;
    return widest.filter(([earlier, later]) => {
      if (positions[earlier] <= end) return false;
      end = positions[later] + spacing;
      return true;
    });
  }

  /** Takes in one pair in doubt that turned out to hold in every witness. */
  keep([earlier, later]: Candidate): void {
    const { lanes, problem } = this;
    const lane = lanes.laneFrom(problem.addresses[later], problem.chains[earlier]);
    this.lower[this.rows[later] + lane] = lanes.endBelow(lane, earlier + 1);
  }

  /** Of the writes in the middle of a write's gaps, the first in the last witness; or the write. */
  private earliestRival(write: number): number {
    const { lanes, rows, lower, upper, positions } = this;
    let rival = write;
    for (let lane = this.firstLane(write); lane < this.endLane(write); lane++) {
      const cell = rows[write] + lane;
      if (lower[cell] === upper[cell]) continue;
      const middle = lanes.writes[(lower[cell] + upper[cell] - 1) >>> 1];
      if (positions[middle] < positions[rival]) rival = middle;
    }
    return rival;
  }

  private firstLane(write: number): number {
    return this.lanes.firstOfAddress[this.problem.addresses[write]];
  }

  private endLane(write: number): number {
    return this.lanes.firstOfAddress[this.problem.addresses[write] + 1];
  }
}
