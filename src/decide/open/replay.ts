import { INITIAL, NONE } from "../../history/history.js";
import { RMW } from "../../history/kinds.js";
import { LOADED_UNKNOWN, STORED_UNKNOWN } from "../../history/marks.js";
import { finalValue, type OpenProblem } from "./open-problem.js";

/**
 * Pairs of nodes, flat: `[earlier, later, earlier, later, ...]`. Every solution puts at least one
 * of the pairs in that order.
 */
export type Ways = number[];

/**
 * Runs an order of a problem's nodes against a memory. Where a read or a hold goes wrong, it gives
 * the ways out, none of which the order takes. It can go back, so that the order can be changed.
 *
 * An open final value counts as a read after all nodes, numbered as their count plus its address.
 */
export class Replay {
  /** How many nodes have run without a fault. */
  position = 0;
  /** The read, or the held piece, of the last fault. */
  culprit = NONE;
  /** The stores that it has passed over, which may be many for one node. */
  steps = 0;
  private readonly size: number;
  private readonly isOpen: Uint8Array;
  /** The store that each address holds, and the one that each store replaced. Either may be INITIAL. */
  private readonly memory: Int32Array;
  private readonly replaced: Int32Array;
  /** Linked lists of the holds of each guard. */
  private readonly firstHolds: Int32Array | undefined;
  private readonly nextHolds: Int32Array;
  /** For each unknown value, by its store or by `~address`, the read that has shown it. */
  private readonly firstReaders = new Map<number, number>();
  /** The keys of `firstReaders`, oldest first. */
  private readonly shown: number[] = [];

  constructor(
    private readonly open: OpenProblem,
    private readonly nodes: Int32Array,
    private readonly ranks: Int32Array,
  ) {
    const { size, addressCount, holds } = open.problem;
    this.size = size;
    this.isOpen = new Uint8Array(size);
    for (const read of open.sources.openReads) this.isOpen[read] = 1;
    this.memory = new Int32Array(addressCount).fill(INITIAL);
    this.replaced = new Int32Array(size);
    const firstHolds = (this.firstHolds = holds && new Int32Array(size).fill(NONE));
    this.nextHolds = new Int32Array(holds?.guards.length ?? 0);
    for (let hold = 0; holds && firstHolds && hold < holds.guards.length; hold++) {
      this.nextHolds[hold] = firstHolds[holds.guards[hold]];
      firstHolds[holds.guards[hold]] = hold;
    }
  }

  /** Runs the nodes up to a position, or up to the first fault. */
  runTo(end: number): Ways | undefined {
    const { nodes, memory, replaced, isOpen, firstHolds } = this;
    const { addresses, sources, chains } = this.open.problem;
    for (; this.position < end; this.position++) {
      const node = nodes[this.position];
      const ways =
        (firstHolds && firstHolds[node] !== NONE ? this.checkHolds(node) : undefined) ??
        (sources[node] !== NONE ? this.checkSource(node) : undefined) ??
        (isOpen[node] === 1 ? this.checkValue(node) : undefined);
      if (ways) return ways;
      if (chains[node] === NONE) continue;
      replaced[node] = memory[addresses[node]];
      memory[addresses[node]] = node;
    }
    return end === this.size ? this.checkFinalValues() : undefined;
  }

  /** Call this before the order changes from that position on. */
  rewindTo(position: number): void {
    const { nodes, memory, replaced, shown, firstReaders } = this;
    const { addresses, chains } = this.open.problem;
    while (this.position > position) {
      const node = nodes[--this.position];
      if (chains[node] !== NONE) memory[addresses[node]] = replaced[node];
    }
    while (shown.length > 0) {
      const reader = firstReaders.get(shown[shown.length - 1]) as number;
      if (this.rankOf(reader) < position) break;
      firstReaders.delete(shown.pop() as number);
    }
  }

  private checkHolds(guard: number): Ways | undefined {
    const { ranks, replaced, memory, nextHolds, firstHolds } = this;
    const { problem, ownStores } = this.open;
    const { holds, addresses, threads } = problem;
    for (let hold = firstHolds?.[guard] ?? NONE; holds && hold !== NONE; hold = nextHolds[hold]) {
      const piece = holds.pieces[hold];
      const own = ownStores[piece];
      const since = own === NONE ? ranks[piece] : Math.max(ranks[piece], ranks[own]);
      let store = memory[addresses[piece]];
      for (; store !== INITIAL && ranks[store] > since; store = replaced[store]) {
        this.steps++;
        if (threads[store] === threads[piece]) continue;
        this.culprit = piece;
        return own === NONE
          ? [guard, store, store, piece]
          : [guard, store, store, piece, store, own];
      }
    }
    return undefined;
  }

  private checkSource(read: number): Ways | undefined {
    const { sources, addresses } = this.open.problem;
    const source = sources[read];
    const held = this.memory[addresses[read]];
    if (held === source || (source !== INITIAL && this.ranks[source] > this.position))
      return undefined;
    this.culprit = read;
    return source === INITIAL ? [read, held] : [read, held, held, source];
  }

  private checkValue(read: number): Ways | undefined {
    const { history, ownStores } = this.open;
    const { addresses, readValues } = history.columns;
    const own = ownStores[read];
    const isBuffered = own !== NONE && this.ranks[own] > this.position;
    const source = isBuffered ? own : this.memory[addresses[read]];
    return this.checkReturned(read, addresses[read], readValues[read], source);
  }

  private checkFinalValues(): Ways | undefined {
    const { history, sources } = this.open;
    for (const address of sources.openFinals) {
      const value = finalValue(history, address);
      const ways = this.checkReturned(this.size + address, address, value, this.memory[address]);
      if (ways) return ways;
    }
    return undefined;
  }

  private checkReturned(
    read: number,
    address: number,
    wanted: number,
    source: number,
  ): Ways | undefined {
    const { history } = this.open;
    const given = this.valueOf(source, address);
    if (given === wanted) return undefined;
    this.culprit = read;
    if (!Number.isNaN(given)) return this.waysToLeave(read, address, source, wanted);
    const key = source === INITIAL ? ~address : source;
    const first = this.firstReaders.get(key);
    if (first === undefined) {
      this.firstReaders.set(key, read);
      this.shown.push(key);
      return undefined;
    }
    if (first === read || history.columns.readValues[first] === wanted) return undefined;
    return [first, read].flatMap((reader) => this.waysToLeave(reader, address, source));
  }

  /**
   * The ways for a read not to return a store: to go before it, or to get another one in between.
   * With `wanted`, only stores that may give that value count. The nearest store of a thread on each
   * side stands for all of them, since the others cannot come between until it has passed.
   */
  private waysToLeave(read: number, address: number, given: number, wanted?: number): Ways {
    const { ranks } = this;
    const readRank = this.rankOf(read);
    if (given !== INITIAL && ranks[given] > readRank) return [given, read];
    const isIdle = (store: number): boolean => {
      this.steps++;
      return wanted !== undefined && this.changesNothing(store);
    };
    let source = given;
    while (
      source !== INITIAL &&
      isIdle(source) &&
      this.valueOf(this.replaced[source], address) === this.valueOf(source, address)
    )
      source = this.replaced[source];
    const sourceRank = source === INITIAL ? -1 : ranks[source];
    const ways = source === INITIAL || read >= this.size ? [] : [read, source];
    const addNearest = (stores: Int32Array, first: number, end: number): void => {
      let next = firstFromRank(stores, first, end, ranks, sourceRank);
      let last = next - 1;
      while (last >= first && isIdle(stores[last])) last--;
      if (last >= first) ways.push(source, stores[last]);
      next = firstFromRank(stores, next, end, ranks, readRank + 1);
      while (next < end && isIdle(stores[next])) next++;
      if (next < end) ways.push(stores[next], read);
    };
    const { lanes } = this.open;
    if (wanted === undefined) lanes.visitAll(address, addNearest);
    else lanes.visitCandidates(address, wanted, addNearest);
    return ways;
  }

  /** An atomic that stores what it found, as a failed test-and-set does, gives no value of its own. */
  private changesNothing(store: number): boolean {
    const { kinds, readValues, marks } = this.open.history.columns;
    const showsBoth = marks === undefined || !(marks[store] & (LOADED_UNKNOWN | STORED_UNKNOWN));
    return kinds[store] === RMW && showsBoth && readValues[store] === this.open.storedValues[store];
  }

  private valueOf(store: number, address: number): number {
    return store === INITIAL ? this.open.initialValues[address] : this.open.storedValues[store];
  }

  private rankOf(read: number): number {
    return read < this.size ? this.ranks[read] : this.size;
  }
}

function firstFromRank(
  stores: Int32Array,
  low: number,
  high: number,
  ranks: Int32Array,
  rank: number,
): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ranks[stores[middle]] < rank) low = middle + 1;
    else high = middle;
  }
  return low;
}
