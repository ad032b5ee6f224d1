import { ranksOf } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { successorsOf, type Graph } from "../../engine/graph.js";
import type { OrderingProblem } from "../../engine/problem.js";
import { Clocks } from "../../engine/saturation/clocks.js";
import { WriteLanes } from "../../engine/saturation/write-lanes.js";
import { visitEarlierWrites } from "../../engine/saturation/write-pairs.js";
import { topologicalOrder } from "../../engine/topological-order.js";
import { SLICES } from "../../engine/tuning.js";
import { INITIAL, NONE } from "../../history/history.js";
import { finalValue, mayGive, type OpenProblem } from "./open-problem.js";
import { OPEN_LIMITS } from "./tuning.js";

/**
 * The writes to a piece's address that are not overwritten before it and do not follow `end`. For
 * an open read the end is the read itself, and for a hold it is the guard.
 */
export interface Range {
  piece: number;
  end: number;
  /** Add a lane of the address to get the range's cell in the tables of Candidates. */
  row: number;
}

/** Undefined when so many threads store to the same addresses that it would not pay. */
export function* findCandidates(open: OpenProblem): Task<Candidates | undefined> {
  const { problem, sources } = open;
  const lanes = new WriteLanes(problem);
  let [cells, lanePairs] = [0, 0];
  const rangeOf = (piece: number, end: number): Range => {
    const firstLane = lanes.firstOfAddress[problem.addresses[piece]];
    const laneCount = lanes.firstOfAddress[problem.addresses[piece] + 1] - firstLane;
    const row = cells - firstLane;
    cells += laneCount;
    lanePairs += laneCount ** 2;
    return { piece, end, row };
  };
  const ofReads = sources.openReads.map((read) => rangeOf(read, read));
  const { pieces = [], guards = [] } = problem.holds ?? {};
  const ofHolds = Array.from(pieces, (piece, hold) => rangeOf(piece, guards[hold]));
  if (cells > OPEN_LIMITS.candidateCells || lanePairs > OPEN_LIMITS.candidateLanePairs)
    return undefined;
  const candidates = new Candidates(open, lanes, ofReads, ofHolds, cells);
  yield* candidates.measure();
  return candidates;
}

/** In each lane, a range is one run of `lanes.writes`. */
export class Candidates {
  /** How many writes have been listed. */
  listed = 0;
  private readonly firsts: Int32Array;
  private readonly ends: Int32Array;
  /** The last write of the lane that the piece is sure to see or to find overwritten. */
  private readonly lastSeen: Int32Array;

  constructor(
    private readonly open: OpenProblem,
    private readonly lanes: WriteLanes,
    readonly ofReads: Range[],
    readonly ofHolds: Range[],
    cells: number,
  ) {
    this.firsts = new Int32Array(cells);
    this.ends = new Int32Array(cells);
    this.lastSeen = new Int32Array(cells).fill(NONE);
  }

  *writesIn({ piece, row }: Range): Generator<number> {
    for (const lane of this.lanesOf(this.open.problem.addresses[piece])) {
      for (let index = this.firsts[row + lane]; index < this.ends[row + lane]; index++) {
        this.listed++;
        if (this.lanes.writes[index] !== piece) yield this.lanes.writes[index];
      }
    }
  }

  /** The writes that could give an open read its value. INITIAL may be one. */
  *ofRead(range: Range): Generator<number> {
    const { history, storedValues, initialValues, ownStores } = this.open;
    const { piece: read } = range;
    const value = history.columns.readValues[read];
    const writes = this.mustForward(range) ? [ownStores[read]] : this.writesIn(range);
    const fromStart = mayGive(initialValues[history.columns.addresses[read]], value);
    if (fromStart && this.seenWrites(range).length === 0) yield INITIAL;
    for (const write of writes) if (mayGive(storedValues[write], value)) yield write;
  }

  /** The last write of each lane that a piece is sure to see or to find overwritten. */
  seenWrites({ piece, row }: Range): number[] {
    const lanes = this.lanesOf(this.open.problem.addresses[piece]);
    return lanes.map((lane) => this.lastSeen[row + lane]).filter((write) => write !== NONE);
  }

  /** The writes that could be the last to an address: the last of each lane. */
  lastWrites(address: number): number[] {
    return this.lanesOf(address).map((lane) => this.lanes.writes[this.lanes.start[lane + 1] - 1]);
  }

  /** Those of them that may give the open final value, or INITIAL if nothing is written there. */
  ofFinal(address: number): number[] {
    const { history, storedValues, initialValues } = this.open;
    const value = finalValue(history, address);
    const lastWrites = this.lastWrites(address);
    if (lastWrites.length === 0) return mayGive(initialValues[address], value) ? [INITIAL] : [];
    return lastWrites.filter((write) => mayGive(storedValues[write], value));
  }

  *measure(): Task<void> {
    const { problem } = this.open;
    const { order } = yield* topologicalOrder(problem.order);
    if (!order) throw new Error("a saturated order has a cycle");
    const clocks = new Clocks(problem, problem.size);
    yield* this.visitInEachBand(clocks, problem.order, order, this.findSeen);
    const ranks = ranksOf(order);
    const skip = (range: Range): void => this.skipOverwritten(range, clocks, ranks);
    const holdsAllChains = clocks.width >= problem.chainCount;
    if (holdsAllChains) yield* this.visitRanges(clocks, skip);
    else yield* this.visitInEachBand(clocks, problem.order, order, skip);

    const mirror = mirrorImage(problem);
    const reversed = order.map((node) => problem.size - 1 - node).reverse();
    const backwards = new Clocks(mirror, mirror.size);
    yield* this.visitInEachBand(backwards, mirror.order, reversed, this.cutLater);
  }

  private *visitInEachBand(
    clocks: Clocks,
    graph: Graph,
    order: Int32Array,
    visit: (range: Range, clocks: Clocks) => void,
  ): Task<void> {
    for (const bands = clocks.bands(); !bands.next().done;) {
      yield* clocks.update(graph, order);
      yield* this.visitRanges(clocks, visit);
    }
  }

  private *visitRanges(clocks: Clocks, visit: (range: Range, clocks: Clocks) => void): Task<void> {
    for (const [index, range] of [...this.ofReads, ...this.ofHolds].entries()) {
      visit(range, clocks);
      if (index % SLICES.encodedNodes === 0) yield;
    }
  }

  private readonly findSeen = ({ piece, row }: Range, clocks: Clocks): void => {
    const { problem, ownStores } = this.open;
    const ownChain = problem.chains[ownStores[piece]];
    visitEarlierWrites(this.lanes, clocks, piece, problem.addresses[piece], (lane, first, end) => {
      this.firsts[row + lane] = first;
      if (this.lanes.chains[lane] === ownChain) this.lastSeen[row + lane] = ownStores[piece];
      else if (first < end) this.lastSeen[row + lane] = this.lanes.writes[end - 1];
    });
  };

  /** A write that is overwritten adds nothing to its overwriter, so the latest one goes first. */
  private skipOverwritten({ piece, row }: Range, clocks: Clocks, ranks: Int32Array): void {
    const { firsts, lastSeen, lanes } = this;
    const address = this.open.problem.addresses[piece];
    const [firstLane, endLane] = [lanes.firstOfAddress[address], lanes.firstOfAddress[address + 1]];
    const skip = (lane: number, _: number, end: number): void => {
      firsts[row + lane] = Math.max(firsts[row + lane], end);
    };
    let latest = NONE;
    for (let lane = firstLane; lane < endLane; lane++) {
      const write = lastSeen[row + lane];
      if (write !== NONE && (latest === NONE || ranks[write] > ranks[latest])) latest = write;
    }
    if (latest === NONE) return;
    visitEarlierWrites(lanes, clocks, latest, address, skip);
    for (let lane = firstLane; lane < endLane; lane++) {
      const [write, first] = [lastSeen[row + lane], firsts[row + lane]];
      const isVisible = first < lanes.start[lane + 1] && lanes.writes[first] <= write;
      if (isVisible && write !== latest) visitEarlierWrites(lanes, clocks, write, address, skip);
    }
  }

  private readonly cutLater = ({ piece, end, row }: Range, clocks: Clocks): void => {
    const { lanes } = this;
    const { cells, width, firstChain } = clocks;
    const { size, addresses } = this.open.problem;
    const clock = (size - 1 - end) * width - firstChain;
    const endLane = lanes.laneFrom(addresses[piece], firstChain + width);
    for (let lane = lanes.laneFrom(addresses[piece], firstChain); lane < endLane; lane++) {
      const firstLater = size - cells[clock + lanes.chains[lane]];
      this.ends[row + lane] = lanes.endBelow(lane, firstLater);
    }
  };

  /** Whether a read precedes its thread's last store to the address. */
  private mustForward({ piece: read, row }: Range): boolean {
    const { problem, ownStores } = this.open;
    const store = ownStores[read];
    if (store === NONE) return false;
    const lane = this.lanes.laneFrom(problem.addresses[read], problem.chains[store]);
    const end = this.ends[row + lane];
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
