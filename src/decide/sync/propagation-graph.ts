import { INITIAL, NONE, type History } from "../../history/history.js";
import { ACQUIRE, BARRIER, FENCE, READ, RMW, WAIT, WRITE } from "../../history/kinds.js";
import {
  EdgeList,
  FINAL_VALUE,
  OVERWRITTEN_BY,
  PROGRAM_ORDER,
  READS_FROM,
  STORE_ORDER,
  SYNCHRONISATION,
} from "../../engine/graph.js";
import type { Sources } from "../sources.js";
import { grown, IntList } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { Tracks } from "./tracks.js";
import { pairingOf } from "./pairing.js";

/** The node at which a store has reached every thread. A store is known by the node of its start. */
export const finishOf = (start: number): number => start + 1;
/** The node that follows a store's finish and all its loads. */
export const lastUseOf = (start: number): number => start + 2;

/** A node that is or follows the start of each store that some loads of a track have seen. */
interface Floor {
  node: number;
  /** The load whose store it is the start of, or NONE for a junction. */
  shownBy: number;
}

/**
 * Release consistency without a copy of memory for each thread. Copies affect one another only
 * through synchronisation, so two moments of each store are enough: its start, when it first
 * reaches a thread, and its finish. A history is allowed when each address has a store order that
 * leaves this graph without a cycle, where `a` before `b` adds two edges: from the start of `a` to
 * the start of `b`, and from the last use of `a` to the finish of `b`.
 *
 * The nodes are the operations, the meetings, three for each initial value and each store, and
 * some junctions.
 */
export class PropagationGraph {
  readonly edges: EdgeList;
  size: number;
  /** The stores, by number. The initial values come first, as INITIAL. */
  readonly stores = new IntList();
  /** By the start of a store: the start of the atomic that replaces it. */
  readonly replacedBy = new Map<number, number>();
  /** By operation: the acquire, wait, barrier or fence that it follows. */
  readonly gates: Int32Array;
  /** Two for each edge: the loads that make it a store order, or NONE. */
  private causes: Int32Array;
  private readonly starts: Int32Array;
  private readonly firstStart: number;
  /** By store number: its last load in the track at hand. */
  private readonly lastLoads: Int32Array;

  private constructor(
    readonly history: History,
    readonly sources: Sources,
    readonly deadlines: Int32Array,
  ) {
    const { kinds, addressNames } = history.columns;
    this.edges = new EdgeList(6 * history.length);
    this.causes = new Int32Array(0);
    this.gates = new Int32Array(history.length);
    this.starts = new Int32Array(history.length);
    this.firstStart = history.length + pairingOf(history).meetings.length;
    for (let count = addressNames.length; count > 0; count--) this.stores.push(INITIAL);
    for (let id = 0; id < kinds.length; id++) {
      if (!(kinds[id] & WRITE)) continue;
      this.starts[id] = this.startOf(this.stores.length);
      this.stores.push(id);
    }
    this.size = this.startOf(this.stores.length);
    this.lastLoads = new Int32Array(this.stores.length);
  }

  /** `deadlines` gives the operation that waits for each access. */
  static *of(history: History, sources: Sources, deadlines: Int32Array): Task<PropagationGraph> {
    const graph = new PropagationGraph(history, sources, deadlines);
    graph.orderSynchronisation();
    const accesses = new Tracks(history, (kind) => (kind & RMW) !== 0);
    for (let address = 0; address < history.columns.addressNames.length; address++) {
      graph.edges.add(graph.startOf(address), lastUseOf(graph.startOf(address)), STORE_ORDER);
      for (const track of accesses.of(address)) {
        yield;
        graph.addAccesses(track);
        graph.orderLoads(track);
      }
    }
    return graph;
  }

  /** The start of a store by its number. The number of an initial value is its address. */
  startOf(number: number): number {
    return this.firstStart + 3 * number;
  }

  /** The number of the store that a node belongs to, or NONE. */
  numberAt(node: number): number {
    const number = Math.floor((node - this.firstStart) / 3);
    return number >= 0 && number < this.stores.length ? number : NONE;
  }

  isStart(node: number): boolean {
    const number = this.numberAt(node);
    return number !== NONE && node === this.startOf(number);
  }

  causesOf(edge: number): number[] {
    return [...this.causes.subarray(2 * edge, 2 * edge + 2)].filter((id) => id !== NONE);
  }

  private startOfValue(source: number, address: number): number {
    return source === INITIAL ? this.startOf(address) : this.starts[source];
  }

  private startSeenBy(load: number): number {
    return this.startOfValue(this.sources.ofRead[load], this.history.columns.addresses[load]);
  }

  /** The node at which an operation lets its thread go on. */
  private exitOf(id: number): number {
    if (id === NONE || this.history.columns.kinds[id] !== BARRIER) return id;
    return this.history.length + pairingOf(this.history).meetingOf[id];
  }

  private orderSynchronisation(): void {
    const { history, edges } = this;
    const { kinds, threads, threadIds } = history.columns;
    const { enabler } = pairingOf(history);
    const lastSpecial = new Int32Array(threadIds.length).fill(NONE);
    const lastGate = lastSpecial.slice();
    for (let id = 0; id < kinds.length; id++) {
      const [kind, thread] = [kinds[id], threads[id]];
      this.gates[id] = lastGate[thread];
      if (kind & RMW) continue;
      edges.add(this.exitOf(lastSpecial[thread]), id, PROGRAM_ORDER);
      edges.add(enabler[id], id, SYNCHRONISATION);
      if (kind === BARRIER) edges.add(id, this.exitOf(id), SYNCHRONISATION);
      lastSpecial[thread] = id;
      if (kind === ACQUIRE || kind === WAIT || kind === BARRIER || kind === FENCE)
        lastGate[thread] = id;
    }
  }

  private addAccesses(track: Int32Array): void {
    const { kinds } = this.history.columns;
    let lastStore = NONE;
    let afterStore = 0;
    for (let index = 0; index < track.length; index++) {
      const id = track[index];
      if (kinds[id] & READ) this.addLoad(id, lastStore);
      if (!(kinds[id] & WRITE)) continue;
      const start = this.starts[id];
      this.addStore(id);
      if (lastStore !== NONE) this.edges.add(this.starts[lastStore], start, PROGRAM_ORDER);
      for (; afterStore <= index; afterStore++) {
        const load = track[afterStore];
        if (kinds[load] & READ) this.putBefore(this.startSeenBy(load), start, load);
      }
      lastStore = id;
    }
  }

  private addLoad(load: number, lastStore: number): void {
    const seen = this.startSeenBy(load);
    this.confine(load, load, load);
    this.edges.add(load, lastUseOf(seen), OVERWRITTEN_BY);
    this.lastLoads[this.numberAt(seen)] = load;
    // A thread takes its own last store from the buffer, even before that starts.
    if (this.sources.ofRead[load] === lastStore) return;
    this.edges.add(seen, load, READS_FROM);
    if (lastStore !== NONE) this.putBefore(this.starts[lastStore], seen, load);
  }

  private addStore(store: number): void {
    const { edges } = this;
    const address = this.history.columns.addresses[store];
    const start = this.starts[store];
    this.confine(store, start, finishOf(start));
    edges.add(start, finishOf(start), PROGRAM_ORDER);
    edges.add(finishOf(start), lastUseOf(start), STORE_ORDER);
    const isAtomic = this.history.columns.kinds[store] === RMW;
    const earlier = isAtomic ? this.startSeenBy(store) : this.startOf(address);
    edges.add(lastUseOf(earlier), finishOf(start), STORE_ORDER);
    if (isAtomic) this.replace(earlier, start);
    else edges.add(earlier, start, STORE_ORDER);
    const final = this.sources.ofFinal.get(address);
    if (final !== undefined && final !== store) {
      edges.add(start, this.startOfValue(final, address), FINAL_VALUE);
    }
  }

  private replace(earlier: number, atomic: number): void {
    const rival = this.replacedBy.get(earlier);
    if (rival === undefined) return void this.replacedBy.set(earlier, atomic);
    // Each of two atomics that load one value must come first.
    this.edges.add(rival, atomic, OVERWRITTEN_BY);
    this.edges.add(atomic, rival, OVERWRITTEN_BY);
  }

  /** Keeps the nodes of an access between its gate and its deadline. */
  private confine(id: number, first: number, last: number): void {
    this.edges.add(this.exitOf(this.gates[id]), first, SYNCHRONISATION);
    if (this.deadlines[id] < this.history.length)
      this.edges.add(last, this.deadlines[id], SYNCHRONISATION);
  }

  /** A load whose gate is at or past the deadline of another sees the same store or a later one. */
  private orderLoads(track: Int32Array): void {
    const { deadlines, gates } = this;
    const loads = track.filter((id) => this.history.columns.kinds[id] & READ);
    const byDeadline = loads.slice().sort((left, right) => deadlines[left] - deadlines[right]);
    let floor: Floor = { node: NONE, shownBy: NONE };
    let overdue = 0;
    for (const load of loads) {
      const first = overdue;
      while (overdue < loads.length && deadlines[byDeadline[overdue]] <= gates[load]) overdue++;
      if (overdue > first) floor = this.raise(floor, byDeadline.subarray(first, overdue), load);
      this.putAtOrBefore(floor.node, this.startSeenBy(load), floor.shownBy, load);
    }
  }

  /** The floor for `nextLoad` and later ones, now that some more loads are past their deadline. */
  private raise(floor: Floor, overdue: Int32Array, nextLoad: number): Floor {
    // A store that is loaded again from here on is the latest so far, so it can be the floor itself.
    const isSeenAgain = (id: number): boolean => id !== NONE && this.lastLoadLike(id) >= nextLoad;
    const shownBy = isSeenAgain(floor.shownBy) ? floor.shownBy : overdue.find(isSeenAgain);
    const raised: Floor =
      shownBy === undefined
        ? { node: this.size++, shownBy: NONE }
        : { node: this.startSeenBy(shownBy), shownBy };
    const again = shownBy === undefined ? NONE : this.lastLoadLike(shownBy);
    this.putAtOrBefore(floor.node, raised.node, floor.shownBy, again);
    for (const load of overdue)
      this.putAtOrBefore(this.startSeenBy(load), raised.node, load, again);
    return raised;
  }

  private putAtOrBefore(earlier: number, later: number, cause: number, otherCause: number): void {
    if (earlier !== later) this.putBefore(earlier, later, cause, otherCause);
  }

  private lastLoadLike(load: number): number {
    return this.lastLoads[this.numberAt(this.startSeenBy(load))];
  }

  private putBefore(earlier: number, later: number, cause: number, otherCause = NONE): void {
    if (earlier === NONE) return;
    const slot = 2 * this.edges.length;
    if (slot >= this.causes.length) this.causes = grown(this.causes, 2 * slot + 2, NONE);
    this.causes[slot] = cause;
    this.causes[slot + 1] = otherCause;
    this.edges.add(earlier, later, STORE_ORDER);
  }
}
