import { INITIAL, NONE } from "../../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../../history/kinds.js";
import {
  DEPENDENCY,
  FENCE_ORDER,
  FINAL_VALUE,
  OVERWRITTEN_BY,
  PROGRAM_ORDER,
  STORE_ORDER,
} from "../../engine/graph.js";
import { IntList } from "../../base/arrays.js";
import { MinHeap } from "../../base/min-heap.js";
import type { PowBuilder } from "./builder.js";

/** The cells of one entry in `sightings`. */
export const SIGHTING_CELLS = 4;

/**
 * The order of values, and what fences demand of it, with two further kinds of node:
 *
 * - A store's *commit* is the moment from which no thread can be bound to an older value. Commits
 *   are in value order, and a fence follows the commit of all that its thread has seen.
 * - An access's *binding* follows the fences and answered loads before it in its thread. It must
 *   precede the commit of every value that is newer than the one the access sees.
 *
 * So commits behave as the writes of an ordering problem, and bindings as its reads.
 */
export class ValueOrder {
  /** By id: the commit of a store, else NONE. */
  readonly commits: Int32Array;
  /** By id: the binding of an access, or NONE where it would add nothing. */
  readonly bindings: Int32Array;
  /** For each edge that rests on what a thread saw: its two ends, then the two accesses. */
  readonly sightings = new IntList();
  /** By address: the latest access with a known value. Entries of other threads are ignored. */
  private readonly lastAccess: Int32Array;

  constructor(private readonly builder: PowBuilder) {
    const { kinds, addressNames } = builder.history.columns;
    this.commits = new Int32Array(kinds.length).fill(NONE);
    this.bindings = this.commits.slice();
    for (let id = 0; id < kinds.length; id++) {
      if (kinds[id] & WRITE) this.commits[id] = builder.addNodeFor(id);
    }
    this.lastAccess = new Int32Array(addressNames.length).fill(NONE);
  }

  add(thread: Int32Array): void {
    const { kinds } = this.builder.history.columns;
    let fence = NONE;
    let start = 0;
    for (let end = 0; end <= thread.length; end++) {
      if (end < thread.length && kinds[thread[end]] !== FENCE) continue;
      this.addStretch(thread.subarray(start, end), fence, thread[end] ?? NONE);
      fence = thread[end];
      start = end + 1;
    }
  }

  /** Adds what atomics and final values demand, once all threads are in. */
  finish(): void {
    const { commits, bindings } = this;
    const { edges, history, sources } = this.builder;
    const { kinds, addresses, addressNames } = history.columns;
    const slotOf = (id: number): number => {
      const store = this.firstSeen(id);
      return store === INITIAL ? kinds.length + addresses[id] : store;
    };
    const replacedBy = new Int32Array(kinds.length + addressNames.length).fill(NONE);
    for (let id = 0; id < kinds.length; id++) {
      if (kinds[id] === RMW && sources.ofRead[id] !== NONE) replacedBy[slotOf(id)] = id;
    }
    for (let id = 0; id < kinds.length; id++) {
      if (kinds[id] === FENCE) continue;
      const atomic = this.firstSeen(id) === NONE ? NONE : replacedBy[slotOf(id)];
      if (atomic !== NONE) edges.add(bindings[id], commits[atomic], OVERWRITTEN_BY);
      if (atomic !== NONE && atomic !== id && kinds[id] === RMW) {
        edges.add(commits[id], commits[atomic], OVERWRITTEN_BY);
        edges.add(commits[atomic], commits[id], OVERWRITTEN_BY);
      }
      const last = kinds[id] & WRITE ? sources.ofFinal.get(addresses[id]) : undefined;
      if (last === undefined || last === id) continue;
      // No store can precede the initial value, which a loop expresses.
      edges.add(commits[id], commits[last === INITIAL ? id : last], FINAL_VALUE);
    }
  }

  /** The store whose value an access sees first: an id, INITIAL, or NONE for an open read. */
  firstSeen(id: number): number {
    const { history, sources } = this.builder;
    return history.columns.kinds[id] & READ ? sources.ofRead[id] : id;
  }

  private lastSeen(id: number): number {
    const { history, sources } = this.builder;
    return history.columns.kinds[id] & WRITE ? id : sources.ofRead[id];
  }

  /** The accesses of a thread between two fences, either of which may be NONE. */
  private addStretch(accesses: Int32Array, opening: number, closing: number): void {
    const { builder, lastAccess } = this;
    const { kinds, addresses, threads, requestTimes, responseTimes } = builder.history.columns;
    const inFlight = new MinHeap(responseTimes ?? []);
    let binding = opening;
    let boundSince = opening;
    for (const id of accesses) {
      const request = requestTimes ? requestTimes[id] : NONE;
      const followsResponse = inFlight.smallestKey < request;
      if (followsResponse) boundSince = id;
      const last = lastAccess[addresses[id]];
      const previous = last !== NONE && threads[last] === threads[id] ? last : NONE;
      // A thread's values only get newer, so one binding covers its later accesses to the address.
      if (previous < boundSince) {
        const node = (this.bindings[id] = builder.addNodeFor(id));
        builder.edges.add(binding, node, binding === opening ? FENCE_ORDER : PROGRAM_ORDER);
        while (inFlight.smallestKey < request) builder.edges.add(inFlight.pop(), node, DEPENDENCY);
        binding = node;
      }
      this.orderValues(previous, id);
      if (this.lastSeen(id) !== NONE) lastAccess[addresses[id]] = id;
      if (kinds[id] & READ && responseTimes && responseTimes[id] !== NONE) inFlight.push(id);
    }
    if (closing === NONE) return;
    for (const id of accesses) {
      const store = lastAccess[addresses[id]] === id ? this.lastSeen(id) : NONE;
      if (store >= 0) this.addSighting(this.commits[store], closing, FENCE_ORDER, id, id);
    }
  }

  private orderValues(previous: number, id: number): void {
    const { commits } = this;
    const seen = this.firstSeen(id);
    if (seen >= 0 && this.builder.history.columns.kinds[id] === RMW) {
      this.builder.edges.add(commits[seen], commits[id], STORE_ORDER);
    }
    const older = previous === NONE ? INITIAL : this.lastSeen(previous);
    const newer = seen === NONE ? this.lastSeen(id) : seen;
    if (older === INITIAL || newer === NONE || newer === older) return;
    const target = commits[newer === INITIAL ? older : newer];
    this.addSighting(commits[older], target, STORE_ORDER, previous, id);
  }

  private addSighting(from: number, to: number, reason: number, first: number, last: number): void {
    const { sightings } = this;
    this.builder.edges.add(from, to, reason);
    sightings.push(from);
    sightings.push(to);
    sightings.push(first);
    sightings.push(last);
  }
}
