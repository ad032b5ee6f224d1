import { INITIAL, NONE } from "../../history/history.js";
import { FENCE, READ, WRITE } from "../../history/kinds.js";
import { DEPENDENCY, FENCE_ORDER, PROGRAM_ORDER, STORE_ORDER } from "../../engine/graph.js";
import { IntList } from "../../base/arrays.js";
import { MinHeap } from "../../base/min-heap.js";
import { ATOMIC_STORE } from "../../models/rules.js";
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
  /** By event: the commit of a store, else NONE. */
  readonly commits: Int32Array;
  /** By event: the binding of an access, or NONE where it would add nothing. */
  readonly bindings: Int32Array;
  /** For each edge that rests on what a thread saw: its two ends, then the two accesses. */
  readonly sightings = new IntList();
  /** By address: the latest access with a known value. Entries of other threads are ignored. */
  private readonly lastAccess: Int32Array;
  /** By event: the store whose value it sees, or INITIAL. NONE for an open read. */
  readonly seen: Int32Array;

  constructor(private readonly builder: PowBuilder) {
    const { kinds, addressNames } = builder.history.columns;
    this.commits = new Int32Array(kinds.length).fill(NONE);
    this.bindings = this.commits.slice();
    this.seen = builder.sources.ofRead.slice();
    for (let event = 0; event < kinds.length; event++) {
      if (kinds[event] !== WRITE) continue;
      this.commits[event] = builder.addNodeFor(event);
      this.seen[event] = event;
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

  /** INITIAL and NONE stand for themselves. */
  commitOf(store: number): number {
    return store < 0 ? store : this.commits[store];
  }

  /** The accesses of a thread between two fences, either of which may be NONE. */
  private addStretch(accesses: Int32Array, opening: number, closing: number): void {
    const { builder, lastAccess } = this;
    const { kinds, addresses, threads, requestTimes, responseTimes } = builder.history.columns;
    const inFlight = new MinHeap(responseTimes ?? []);
    let binding = opening;
    let boundSince = opening;
    for (let position = 0; position < accesses.length; position++) {
      const event = accesses[position];
      // An atomic is requested once, by its load.
      const isRequested = requestTimes && !(builder.events.traits[event] & ATOMIC_STORE);
      const request = isRequested ? requestTimes[event] : NONE;
      const followsResponse = inFlight.smallestKey < request;
      if (followsResponse) boundSince = event;
      const last = lastAccess[addresses[event]];
      const previous = last !== NONE && threads[last] === threads[event] ? last : NONE;
      // A thread's values only get newer, so one binding covers its later accesses to the address.
      if (previous < boundSince) {
        const node = (this.bindings[event] = builder.addNodeFor(event));
        builder.edges.add(binding, node, binding === opening ? FENCE_ORDER : PROGRAM_ORDER);
        while (inFlight.smallestKey < request) builder.edges.add(inFlight.pop(), node, DEPENDENCY);
        binding = node;
      }
      this.orderValues(previous, event);
      if (this.seen[event] !== NONE) lastAccess[addresses[event]] = event;
      if (kinds[event] & READ && responseTimes && responseTimes[event] !== NONE)
        inFlight.push(event);
    }
    if (closing === NONE) return;
    for (let position = 0; position < accesses.length; position++) {
      const event = accesses[position];
      const store = lastAccess[addresses[event]] === event ? this.seen[event] : NONE;
      if (store >= 0) this.addSighting(this.commits[store], closing, FENCE_ORDER, event, event);
    }
  }

  private orderValues(previous: number, event: number): void {
    const { commits } = this;
    const older = previous === NONE ? INITIAL : this.seen[previous];
    const newer = this.seen[event];
    if (older === INITIAL || newer === NONE || newer === older) return;
    // No store can precede the initial value, which a loop expresses.
    const target = commits[newer === INITIAL ? older : newer];
    this.addSighting(commits[older], target, STORE_ORDER, previous, event);
  }

  private addSighting(from: number, to: number, reason: number, first: number, last: number): void {
    const { sightings } = this;
    const { operations } = this.builder.events;
    this.builder.edges.add(from, to, reason);
    sightings.push(from);
    sightings.push(to);
    sightings.push(operations[first]);
    sightings.push(operations[last]);
  }
}
