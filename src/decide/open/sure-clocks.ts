// Which stores a load can still return, by what synchronisation is sure to have told its thread.
import { firstAtLeast, groupByKey, ranksOf } from "../../base/arrays.js";
import { inSlices, type Task } from "../../base/task.js";
import { lastOfPoint } from "../../engine/points.js";
import { SLICES } from "../../engine/tuning.js";
import { INITIAL, NONE, type History } from "../../history/history.js";
import { FENCE, READ, WRITE } from "../../history/kinds.js";
import { LOADED_UNKNOWN, PASSES_STORE_STORE } from "../../history/marks.js";
import { RELEASING, STORE, type Rule } from "../../models/rules.js";
import type { Lowered } from "../lowering/lowered.js";
import { hasRule } from "../lowering/thread-order.js";
import { mayGive, type OpenProblem } from "./open-problem.js";
import { OPEN, OPEN_LIMITS } from "./tuning.js";

export interface StaleLoad {
  read: number;
  /** The last stores to its address that it is sure to follow. */
  missed: number[];
  /** The stores and loads by which the news of the first of those reaches its thread. */
  chain: number[];
}

/**
 * `order` keeps the problem's edges. The nearer it is to the order of time, the more is found.
 * Undefined if the clocks do not settle, or if no load looks stale and they are not `wanted` anyway.
 */
export function* confirmClocks(
  open: OpenProblem,
  lowered: Lowered,
  order: Int32Array,
  wanted = false,
): Task<SureClocks | undefined> {
  if (order.length * open.problem.threadCount > OPEN_LIMITS.sureClockCells) return undefined;
  const clocks = new SureClocks(open, lowered, order);
  for (let sweep = 0; sweep < OPEN.mostSweeps; sweep++) {
    const changed = yield* clocks.sweep(sweep === 0);
    if (!clocks.hasSuspect && !wanted) break;
    if (!changed) return clocks;
  }
  return undefined;
}

/**
 * For each node and thread, a bound: in every solution, the thread's stores below it come no later
 * than the node. A read learns what all the stores that it can still return have in common, and
 * it cannot return one that it knows to be overwritten.
 *
 * Each rule feeds the other, and reads rest on stores that come later in the sweep. Yet bounds that
 * a whole sweep confirms are true, by induction along any solution. So the first sweep may take the
 * best for granted, and settle a barrier of any number of rounds at once.
 */
export class SureClocks {
  /** Whether the last sweep met a read that can return no store before it in the order. */
  hasSuspect = false;
  private readonly width: number;
  private readonly cells: Int32Array;
  private readonly ranks: Int32Array;
  /** For a read: an earlier store that it can return, or NONE. INITIAL for what waits for none. */
  private readonly givers: Int32Array;
  /** For a store: the one before it in its thread, and the bound that fences and releases give. */
  private readonly previousStores: Int32Array;
  private readonly fencedBelow: Int32Array;
  private readonly isPastStart: Uint8Array;
  private changed = false;

  // About the node at hand.
  private readonly clock: Int32Array;
  private readonly overwrittenBelow: Int32Array;
  private readonly seen: number[] = [];
  private readonly candidates: number[] = [];
  private read = NONE;

  constructor(
    private readonly open: OpenProblem,
    { model, events: { traits, eventOfPiece, firstPieces } }: Lowered,
    private readonly order: Int32Array,
  ) {
    const { kinds, threads, marks } = open.history.columns;
    this.isPastStart = findReadsPastStart(open.history);
    this.width = open.problem.threadCount;
    this.cells = new Int32Array(order.length * this.width);
    this.clock = new Int32Array(this.width);
    this.overwrittenBelow = new Int32Array(this.width);
    this.givers = new Int32Array(order.length).fill(INITIAL);
    this.ranks = ranksOf(order);
    this.previousStores = new Int32Array(kinds.length);
    this.fencedBelow = new Int32Array(kinds.length);
    const lastStores = new Int32Array(this.width).fill(NONE);
    const lastFences = new Int32Array(this.width);
    const ordersStores = (rule: Partial<Rule>): boolean =>
      [rule, { later: STORE }].some((each) => hasRule(model, { earlier: STORE, ...each }));
    const byFences = ordersStores({ later: STORE, when: "fence between" });
    const releasing = ordersStores({ later: RELEASING }) ? RELEASING : 0;
    for (let id = 0; id < kinds.length; id++) {
      if (byFences && kinds[id] === FENCE && !((marks?.[id] ?? 0) & PASSES_STORE_STORE))
        lastFences[threads[id]] = id;
      if (!(kinds[id] & WRITE)) continue;
      const event = eventOfPiece[id];
      this.fencedBelow[id] =
        traits[event] & releasing ? firstPieces[event] : lastFences[threads[id]];
      this.previousStores[id] = lastStores[threads[id]];
      lastStores[threads[id]] = id;
    }
  }

  /** True if any bound changed. */
  *sweep(isFirst: boolean): Task<boolean> {
    this.changed = isFirst;
    this.hasSuspect = false;
    const visit = (first: number, end: number): void => {
      for (let rank = first; rank < end; rank++) this.update(this.order[rank], isFirst);
    };
    yield* inSlices(this.order.length, visit, SLICES.comparedNodes);
    return this.changed;
  }

  /** A load that is cut off from every store of its value, which refutes the history. */
  *findStaleLoad(): Task<StaleLoad | undefined> {
    const read = this.hasSuspect ? yield* this.findBlockedRead() : NONE;
    return read === NONE ? undefined : this.describe(read);
  }

  /** All the stores that a piece may have loaded: those neither overwritten before it nor after it. */
  possibleSources(read: number): number[] {
    const { history, problem, lanes } = this.open;
    const { kinds, threads, addresses, readValues, marks } = history.columns;
    if (!(kinds[read] & READ) || (marks?.[read] ?? 0) & LOADED_UNKNOWN) return [];
    if (problem.sources[read] !== NONE)
      return [problem.sources[read]].filter((source) => source !== INITIAL);
    this.joinPredecessors(read);
    this.findCandidates(read);
    const successor = this.firstStoreAfter(read);
    const follows = (store: number): boolean =>
      threads[store] === threads[read]
        ? store >= read
        : this.cells[store * this.width + threads[read]] > successor;
    const found: number[] = [];
    lanes.visitCandidates(addresses[read], readValues[read], (stores, first, end) => {
      let index = firstAtLeast(stores, first, end, this.overwrittenBelow[threads[stores[first]]]);
      while (index < end && !follows(stores[index])) found.push(stores[index++]);
    });
    return found;
  }

  /** A near store of a read's thread that edges put after it, or Infinity. */
  private firstStoreAfter(read: number): number {
    const { order, ranks } = this;
    const { chains, threads, order: graph } = this.open.problem;
    const reached = new Set([read]);
    for (const node of order.subarray(ranks[read] + 1, ranks[read] + OPEN.successorReach)) {
      let isReached = false;
      for (let edge = graph.start[node]; !isReached && edge < graph.start[node + 1]; edge++)
        isReached = reached.has(graph.from[edge]);
      if (!isReached) continue;
      if (chains[node] !== NONE && threads[node] === threads[read] && node > this.endOfPoint(read))
        return node;
      reached.add(node);
    }
    return Infinity;
  }

  /** Runs all that can run if no store is ever overwritten. Gives the first node left, or NONE. */
  private *findBlockedRead(): Task<number> {
    const { start, from } = this.open.problem.order;
    const hasRun = new Uint8Array(this.order.length);
    const canRun = (node: number): boolean => {
      for (let edge = start[node]; edge < start[node + 1]; edge++)
        if (hasRun[from[edge]] === 0) return false;
      if (this.givers[node] === INITIAL || hasRun[this.givers[node]] === 1) return true;
      this.joinPredecessors(node);
      return this.findCandidates(node).some((store) => hasRun[store] === 1);
    };
    let left: ArrayLike<number> = this.order;
    for (let sweep = 0; sweep < OPEN.mostSweeps && left.length > 0; sweep++) {
      const stillLeft: number[] = [];
      const visit = (first: number, end: number): void => {
        for (let place = first; place < end; place++) {
          if (canRun(left[place])) hasRun[left[place]] = 1;
          else stillLeft.push(left[place]);
        }
      };
      yield* inSlices(left.length, visit, SLICES.comparedNodes);
      if (stillLeft.length === left.length) return left[0];
      left = stillLeft;
    }
    return NONE;
  }

  private describe(read: number): StaleLoad {
    const { threads, order } = this.open.problem;
    this.joinPredecessors(read);
    this.findCandidates(read);
    const missed = this.seen.filter((store) => store >= this.overwrittenBelow[threads[store]]);
    const chain: number[] = [];
    const knows = (node: number): boolean =>
      node >= 0 && this.cells[node * this.width + threads[missed[0]]] > missed[0];
    for (let node = read; missed.length > 0 && threads[node] !== threads[missed[0]];) {
      const giver = this.endOfPoint(this.givers[node]);
      const before = order.from.subarray(order.start[node], order.start[node + 1]);
      const next = [...before, giver].find(knows);
      if (next === undefined) break;
      if (next === giver && threads[next] !== threads[node]) chain.unshift(next, node);
      node = next;
    }
    return { read, missed, chain };
  }

  private update(node: number, isFirst: boolean): void {
    const { clock, cells, width } = this;
    const { kinds, threads, marks } = this.open.history.columns;
    this.joinPredecessors(node);
    const kind = node < kinds.length ? kinds[node] : 0;
    if (kind & READ && !(marks !== undefined && marks[node] & LOADED_UNKNOWN))
      this.learnFromCandidates(node, isFirst);
    if (kind & WRITE) {
      const bound = Math.max(clock[threads[node]], this.fencedBelow[node]);
      clock[threads[node]] = this.previousStores[node] < bound ? Math.max(bound, node + 1) : bound;
    }
    for (let thread = 0; thread < width; thread++) {
      if (cells[node * width + thread] !== clock[thread]) this.changed = true;
      cells[node * width + thread] = clock[thread];
    }
  }

  private joinPredecessors(node: number): void {
    const { clock, cells, width } = this;
    const { start, from } = this.open.problem.order;
    for (let thread = 0; thread < width; thread++) {
      let bound = 0;
      for (let edge = start[node]; edge < start[node + 1]; edge++)
        bound = Math.max(bound, cells[from[edge] * width + thread]);
      clock[thread] = bound;
    }
  }

  private learnFromCandidates(read: number, isFirst: boolean): void {
    const { clock, cells, width, ranks, givers } = this;
    const candidates = this.findCandidates(read);
    givers[read] = INITIAL;
    if (candidates.includes(INITIAL) || candidates.includes(this.open.ownStores[read])) return;
    const earlier = candidates.filter((store) => ranks[store] < ranks[read]);
    givers[read] = earlier.length > 0 ? earlier[0] : NONE;
    if (earlier.length === 0) return void (this.hasSuspect = true);
    const ends = (isFirst ? earlier : candidates).map((store) => this.endOfPoint(store));
    for (let thread = 0; thread < width; thread++) {
      let common = cells[ends[0] * width + thread];
      for (const end of ends) common = Math.min(common, cells[end * width + thread]);
      clock[thread] = Math.max(clock[thread], common);
    }
  }

  /** The first store of each lane that a read can still return, given `clock`. Or INITIAL. */
  private findCandidates(read: number): number[] {
    const { history, problem, lanes, initialValues } = this.open;
    const { candidates, seen, overwrittenBelow } = this;
    const [address, value] = [problem.addresses[read], history.columns.readValues[read]];
    const source = problem.sources[read];
    this.read = read;
    candidates.length = seen.length = 0;
    overwrittenBelow.fill(0);
    lanes.visitAll(address, this.noteSeen);
    if (source === NONE) lanes.visitCandidates(address, value, this.noteCandidate);
    else if (source !== INITIAL && source >= overwrittenBelow[problem.threads[source]])
      candidates.push(source);
    const fromStart = source === NONE ? mayGive(initialValues[address], value) : source === INITIAL;
    if (fromStart && seen.length === 0 && this.isPastStart[read] === 0) candidates.push(INITIAL);
    return candidates;
  }

  private readonly noteSeen = (stores: Int32Array, first: number, end: number): void => {
    const { cells, width, overwrittenBelow, read } = this;
    const { threads } = this.open.problem;
    const writer = threads[stores[first]];
    const bound = writer === threads[read] ? read : this.clock[writer];
    if (stores[first] >= bound) return;
    const store = stores[firstAtLeast(stores, first, end, bound) - 1];
    this.seen.push(store);
    for (let thread = 0; thread < width; thread++) {
      const below = thread === writer ? store : cells[store * width + thread];
      overwrittenBelow[thread] = Math.max(overwrittenBelow[thread], below);
    }
  };

  private readonly noteCandidate = (stores: Int32Array, first: number, end: number): void => {
    const { threads } = this.open.problem;
    const writer = threads[stores[first]];
    const index = firstAtLeast(stores, first, end, this.overwrittenBelow[writer]);
    if (index < end && (writer !== threads[this.read] || stores[index] < this.read))
      this.candidates.push(stores[index]);
  };

  private endOfPoint(store: number): number {
    const { joinsNext } = this.open.problem;
    return joinsNext && store >= 0 ? lastOfPoint(joinsNext, store) : store;
  }
}

/** 1 for a load after its thread has loaded another value there. Both cannot be the initial one. */
function findReadsPastStart({ columns, length }: History): Uint8Array {
  const { kinds, threads, threadIds, addresses, addressNames, readValues, marks } = columns;
  const isPastStart = new Uint8Array(length);
  const lastLoads = new Int32Array(addressNames.length).fill(NONE);
  for (const id of groupByKey(threads, threadIds.length).members) {
    if (!(kinds[id] & READ) || (marks !== undefined && marks[id] & LOADED_UNKNOWN)) continue;
    const last = lastLoads[addresses[id]];
    lastLoads[addresses[id]] = id;
    if (last === NONE || threads[last] !== threads[id]) continue;
    isPastStart[id] = readValues[last] === readValues[id] ? isPastStart[last] : 1;
  }
  return isPastStart;
}
