import { IntList } from "../../base/arrays.js";
import { INITIAL, NONE } from "../../history/history.js";
import type { OpenProblem } from "./open-problem.js";
import { BUFFERS } from "./tuning.js";

/** The deadline of a node that nothing waits for yet. */
export const NEVER = 0x7fffffff;
/** Earlier than every deadline, even that of an initial value. */
const UNREAD = -2;

// The fields of a node. Initial values have them too, as nodes after all others.
const DEADLINE = 0;
const LAST_READ = 1;
/** The stores to an address that have a deadline are a ring, in its order, from the initial value. */
const PREVIOUS = 2;
const NEXT = 3;
/** The times of the reads whose sources gave it its first deadline and its present one. */
const FIRST_CAUSE = 4;
const LAST_CAUSE = 5;
const FIELDS = 6;

/**
 * The latest time at which each store can leave its buffer, given reads that run at fixed times and
 * the source of each. Deadlines only move earlier, and only as far as they must, so the sources so
 * far are possible exactly if no store has to leave before it was issued.
 *
 * A method that returns false has found them impossible, and leaves its changes to be undone.
 */
export class Deadlines {
  /** The times of the reads whose sources stood in the way. The caller empties it. */
  readonly blamed = new IntList();
  /** How many changes have been undone. */
  wasted = 0;
  private readonly cells: Int32Array;
  /** Pairs of a cell and its old content. */
  private readonly changes = new IntList();
  private changesDropped = 0;
  /** Pairs of a node and a time that it must meet. */
  private readonly demands = new IntList();
  private cause = NONE;
  private readonly size: number;

  /** `issueTimes` has the time of each read, and the earliest time of every other node. */
  constructor(
    private readonly open: OpenProblem,
    private readonly issueTimes: Int32Array,
  ) {
    const { size, addressCount } = open.problem;
    this.size = size;
    const cells = (this.cells = new Int32Array(FIELDS * (size + addressCount)));
    for (let node = 0; node < size + addressCount; node++) {
      cells[FIELDS * node + DEADLINE] = node < size ? NEVER : NONE;
      cells[FIELDS * node + LAST_READ] = UNREAD;
      cells[FIELDS * node + PREVIOUS] = cells[FIELDS * node + NEXT] = node;
    }
  }

  of(node: number): number {
    return this.cells[FIELDS * node + DEADLINE];
  }

  firstCause(store: number): number {
    return this.get(store, FIRST_CAUSE);
  }

  /** The last store to an address that has a deadline, or INITIAL. */
  lastStore(address: number): number {
    return this.storeBefore(this.size + address);
  }

  storeBefore(store: number): number {
    const previous = this.get(store, PREVIOUS);
    return previous < this.size ? previous : INITIAL;
  }

  /** Whether a read has taken a store's value from memory, so that all before it are overwritten. */
  wasSeen(store: number): boolean {
    return this.get(store, LAST_READ) >= this.of(store);
  }

  /** Stands for the present state. */
  get mark(): number {
    return this.changesDropped + this.changes.length;
  }

  undoTo(mark: number): void {
    const { changes, cells } = this;
    this.demands.length = 0;
    this.wasted += (this.mark - mark) / 2;
    while (this.mark > mark) {
      const content = changes.pop();
      cells[changes.pop()] = content;
    }
  }

  /** Gives up the means to undo what came before a mark. */
  keepUpTo(mark: number): void {
    const { changes } = this;
    changes.items.copyWithin(0, mark - this.changesDropped, changes.length);
    changes.length -= mark - this.changesDropped;
    this.changesDropped = mark;
  }

  /** Makes all that must precede a read do so. */
  prepare(read: number): boolean {
    this.cause = NONE;
    this.demandPredecessors(read, this.issueTimes[read]);
    return this.meetDemands();
  }

  /** Makes a store leave its buffer by a time, if it can. */
  drainBy(store: number, time: number): void {
    const { mark } = this;
    this.cause = NONE;
    this.blamed.length = 0;
    this.demand(store, time);
    if (!this.meetDemands()) this.undoTo(mark);
  }

  /** Makes a prepared read return a store, or INITIAL. */
  serve(read: number, source: number): boolean {
    const own = this.open.ownStores[read];
    const time = (this.cause = this.issueTimes[read]);
    const start = this.size + this.open.problem.addresses[read];
    const store = source === INITIAL ? start : source;
    if (source !== own && own !== NONE) {
      this.demand(own, time - 1);
      if (!this.meetDemands()) return false;
    }
    this.set(store, LAST_READ, time);
    if (this.of(store) === NEVER) {
      if (source !== own) this.demand(store, time - 1);
      return this.meetDemands();
    }
    for (let other = this.get(store, NEXT); other !== start; other = this.get(other, NEXT)) {
      this.blame(store);
      this.blame(other);
      if (this.get(other, LAST_READ) >= this.of(store)) return false;
      this.demand(other, this.of(store) - 1);
    }
    return this.meetDemands();
  }

  /** Ends the turn of a read, served or not. An atomic stores at once. */
  finish(read: number): void {
    const { chains, addresses } = this.open.problem;
    this.set(read, DEADLINE, this.issueTimes[read]);
    if (chains[read] !== NONE)
      this.linkAfter(read, this.get(this.size + addresses[read], PREVIOUS));
  }

  private demand(node: number, time: number): void {
    if (this.of(node) <= time) return;
    this.demands.push(node);
    this.demands.push(time);
  }

  /** The nodes of a point share their time. */
  private demandPredecessors(node: number, time: number): void {
    const { order, joinsNext } = this.open.problem;
    if (joinsNext !== undefined && node > 0 && node < joinsNext.length && joinsNext[node - 1] === 1)
      return this.demand(node - 1, time);
    for (let edge = order.start[node]; edge < order.start[node + 1]; edge++)
      this.demand(order.from[edge], time - 1);
  }

  private meetDemands(): boolean {
    const { demands, issueTimes } = this;
    const { chains, joinsNext } = this.open.problem;
    for (let movesLeft = BUFFERS.mostMoves; demands.length > 0;) {
      const wanted = demands.pop();
      const node = demands.pop();
      if (this.of(node) <= wanted) continue;
      if (wanted < issueTimes[node]) return false;
      const time = chains[node] === NONE ? wanted : this.moveStore(node, wanted);
      if (time < issueTimes[node]) return false;
      if (this.of(node) === NEVER) this.set(node, FIRST_CAUSE, this.cause);
      else if (movesLeft-- === 0) return false;
      if (this.cause !== NONE) this.set(node, LAST_CAUSE, this.cause);
      this.set(node, DEADLINE, time);
      this.demandPredecessors(node, time);
      if (joinsNext !== undefined && node < joinsNext.length && joinsNext[node] === 1)
        this.demand(node + 1, time);
    }
    return true;
  }

  /** The latest time for a store, up to `wanted`, that is not between another and its reads. */
  private moveStore(store: number, wanted: number): number {
    const isLinked = this.of(store) !== NEVER;
    const start = this.size + this.open.problem.addresses[store];
    const neighbour = this.get(isLinked ? store : start, PREVIOUS);
    let time = wanted;
    let before = neighbour;
    for (; !this.isOverBy(before, time); before = this.get(before, PREVIOUS)) {
      if (this.wasSeen(before)) this.blame(before);
      if (before === start) return NONE;
      if (this.of(before) <= this.get(store, LAST_READ)) break;
      time = Math.min(time, this.of(before) - 1);
    }
    // It cannot pass those that would then come between it and its own reads. They go earlier too.
    for (let other = before; !this.isOverBy(other, time); other = this.get(other, PREVIOUS)) {
      this.blame(store);
      if (this.get(other, LAST_READ) >= time) return NONE;
      this.demand(other, time - 1);
    }
    if (isLinked && before === neighbour) return time;
    if (isLinked) this.link(neighbour, this.get(store, NEXT));
    this.linkAfter(store, before);
    return time;
  }

  private isOverBy(store: number, time: number): boolean {
    return this.of(store) < time && this.get(store, LAST_READ) < time;
  }

  private linkAfter(store: number, before: number): void {
    this.link(store, this.get(before, NEXT));
    this.link(before, store);
  }

  private link(earlier: number, later: number): void {
    this.set(earlier, NEXT, later);
    this.set(later, PREVIOUS, earlier);
  }

  private blame(store: number): void {
    this.blamed.push(this.get(store, LAST_READ));
    this.blamed.push(this.get(store, LAST_CAUSE));
  }

  private get(node: number, field: number): number {
    return this.cells[FIELDS * node + field];
  }

  private set(node: number, field: number, content: number): void {
    this.changes.push(FIELDS * node + field);
    this.changes.push(this.get(node, field));
    this.cells[FIELDS * node + field] = content;
  }
}
