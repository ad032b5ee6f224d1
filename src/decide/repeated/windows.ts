import { INITIAL, NONE } from "../../history/history.js";
import { successorsOf, type Graph } from "../../engine/graph.js";
import type { OrderingProblem } from "../../engine/problem.js";
import { topologicalOrder } from "../../engine/topological-order.js";
import { firstAtLeast, groupByKey, type Groups } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { Clocks } from "../../engine/saturation/clocks.js";
import { WriteLanes } from "../../engine/saturation/write-lanes.js";
import { visitEarlierWrites } from "../../engine/saturation/write-pairs.js";
import type { OpenProblem } from "./open-problem.js";

const MOST_LANE_PAIRS = 2 ** 29;
const MOST_CELLS = 2 ** 25;
const READS_IN_A_SLICE = 1 << 9;

/** Undefined when so many threads store to the addresses of open reads that it would not pay. */
export function* findWindows(open: OpenProblem): Task<Windows | undefined> {
  const { problem, sources } = open;
  const lanes = new WriteLanes(problem);
  const rows = new Int32Array(open.history.length);
  let [cells, lanePairs] = [0, 0];
  for (const read of sources.openReads) {
    const firstLane = lanes.firstOfAddress[problem.addresses[read]];
    const laneCount = lanes.firstOfAddress[problem.addresses[read] + 1] - firstLane;
    rows[read] = cells - firstLane;
    cells += laneCount;
    lanePairs += laneCount ** 2;
  }
  if (cells > MOST_CELLS || lanePairs > MOST_LANE_PAIRS) return undefined;
  const windows = new Windows(open, lanes, rows, cells);
  yield* windows.measure();
  return windows;
}

/**
 * The window of an open read is the writes to its address that it could still return, whatever
 * their value: those that do not follow it and are not overwritten before it. In each lane they
 * are one range of `lanes.writes`.
 */
export class Windows {
  // One cell for each open read and each lane of its address, at `rows[read] + lane`.
  private readonly firsts: Int32Array;
  private readonly ends: Int32Array;
  /** The last write of the lane that the read is sure to see or to find overwritten. */
  private readonly lastSeen: Int32Array;
  /** Indexes into `lanes.writes`. */
  private readonly writesByValue: Groups;

  constructor(
    private readonly open: OpenProblem,
    private readonly lanes: WriteLanes,
    private readonly rows: Int32Array,
    cells: number,
  ) {
    const { count, stored } = open.values;
    this.firsts = new Int32Array(cells);
    this.ends = new Int32Array(cells);
    this.lastSeen = new Int32Array(cells).fill(NONE);
    this.writesByValue = groupByKey(
      lanes.writes.map((write) => stored[write]),
      count,
    );
  }

  /** Up to `most` of the writes that could give a read its value. INITIAL may be one. */
  candidates(read: number, most = Infinity): number[] {
    const { values, problem, ownStores } = this.open;
    if (this.mustForward(read)) return [ownStores[read]];
    const value = values.loaded[read];
    const fromStart = values.initial[problem.addresses[read]] === value;
    const found = fromStart && this.seenWrites(read).length === 0 ? [INITIAL] : [];
    const { start, members } = this.writesByValue;
    for (const lane of this.lanesOf(problem.addresses[read])) {
      const cell = this.rows[read] + lane;
      let at = firstAtLeast(members, start[value], start[value + 1], this.firsts[cell]);
      for (; at < start[value + 1] && members[at] < this.ends[cell] && found.length < most; at++) {
        found.push(this.lanes.writes[members[at]]);
      }
    }
    return found;
  }

  /** The writes of another value in a read's window. */
  rivals(read: number): number[] {
    const { values, problem } = this.open;
    return this.lanesOf(problem.addresses[read]).flatMap((lane) => {
      const cell = this.rows[read] + lane;
      const writes = this.lanes.writes.subarray(this.firsts[cell], this.ends[cell]);
      return Array.from(writes).filter((write) => values.stored[write] !== values.loaded[read]);
    });
  }

  /** The last write of each lane that a read is sure to see or to find overwritten. */
  seenWrites(read: number): number[] {
    const cells = this.lanesOf(this.open.problem.addresses[read]);
    return cells.map((lane) => this.lastSeen[this.rows[read] + lane]).filter((id) => id !== NONE);
  }

  /** The writes that could be the last to an address: the last of each lane. */
  lastWrites(address: number): number[] {
    return this.lanesOf(address).map((lane) => this.lanes.writes[this.lanes.start[lane + 1] - 1]);
  }

  /** Those of them that store the open final value. */
  finalCandidates(address: number): number[] {
    const { stored, final } = this.open.values;
    return this.lastWrites(address).filter((write) => stored[write] === final[address]);
  }

  *measure(): Task<void> {
    const { problem } = this.open;
    const { order } = yield* topologicalOrder(problem.order);
    if (!order) throw new Error("a saturated order has a cycle");
    const clocks = new Clocks(problem, problem.size);
    yield* this.sweep(clocks, problem.order, order, (read) => this.findSeen(read, clocks));
    const known = clocks.width >= problem.chainCount ? order.subarray(0, 0) : order;
    yield* this.sweep(clocks, problem.order, known, (read) => this.skipOverwritten(read, clocks));

    const mirror = mirrorImage(problem);
    const backwards = new Clocks(mirror, mirror.size);
    const reversed = order.map((node) => problem.size - 1 - node).reverse();
    yield* this.sweep(backwards, mirror.order, reversed, (read) => this.cutLater(read, backwards));
  }

  private *sweep(
    clocks: Clocks,
    graph: Graph,
    order: Int32Array,
    visit: (read: number) => void,
  ): Task<void> {
    const { openReads } = this.open.sources;
    for (const bands = clocks.bands(); !bands.next().done;) {
      yield* clocks.update(graph, order);
      for (let first = 0; first < openReads.length; first += READS_IN_A_SLICE) {
        openReads.slice(first, first + READS_IN_A_SLICE).forEach(visit);
        yield;
      }
    }
  }

  private findSeen(read: number, clocks: Clocks): void {
    const { problem, ownStores } = this.open;
    const ownChain = problem.chains[ownStores[read]];
    visitEarlierWrites(this.lanes, clocks, read, problem.addresses[read], (lane, first, end) => {
      const cell = this.rows[read] + lane;
      this.firsts[cell] = first;
      if (this.lanes.chains[lane] === ownChain) this.lastSeen[cell] = ownStores[read];
      else if (first < end) this.lastSeen[cell] = this.lanes.writes[end - 1];
    });
  }

  private skipOverwritten(read: number, clocks: Clocks): void {
    const { firsts } = this;
    const row = this.rows[read];
    const skip = (lane: number, _: number, end: number): void => {
      firsts[row + lane] = Math.max(firsts[row + lane], end);
    };
    for (const write of this.seenWrites(read)) {
      visitEarlierWrites(this.lanes, clocks, write, this.open.problem.addresses[read], skip);
    }
  }

  private cutLater(read: number, { cells, width, firstChain }: Clocks): void {
    const { lanes } = this;
    const { size, addresses } = this.open.problem;
    const row = (size - 1 - read) * width - firstChain;
    const endLane = lanes.laneFrom(addresses[read], firstChain + width);
    for (let lane = lanes.laneFrom(addresses[read], firstChain); lane < endLane; lane++) {
      const firstLater = size - cells[row + lanes.chains[lane]];
      this.ends[this.rows[read] + lane] = lanes.endBelow(lane, firstLater);
    }
  }

  /** Whether a read precedes its thread's last store to the address. */
  private mustForward(read: number): boolean {
    const { problem, ownStores } = this.open;
    const store = ownStores[read];
    if (store === NONE) return false;
    const lane = this.lanes.laneFrom(problem.addresses[read], problem.chains[store]);
    const end = this.ends[this.rows[read] + lane];
    return end < this.lanes.start[lane + 1] && this.lanes.writes[end] <= store;
  }

  private lanesOf(address: number): number[] {
    const { firstOfAddress } = this.lanes;
    const lanes: number[] = [];
    for (let lane = firstOfAddress[address]; lane < firstOfAddress[address + 1]; lane++) {
      lanes.push(lane);
    }
    return lanes;
  }
}

/** Every edge and the numbering turned round, so that clocks tell what comes after a node. */
function mirrorImage(problem: OrderingProblem): OrderingProblem {
  const { start, members } = successorsOf(problem.order);
  const order = {
    start: start.map((edge) => members.length - edge).reverse(),
    from: members.map((node) => problem.size - 1 - node).reverse(),
    reasons: new Uint8Array(0),
  };
  return { ...problem, order, chains: problem.chains.toReversed() };
}
