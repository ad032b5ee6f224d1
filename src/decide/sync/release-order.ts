import { IntList } from "../../base/arrays.js";
import { NONE, type History } from "../../history/history.js";
import { BARRIER, FENCE, RELEASE, RMW, SIGNAL, WRITE } from "../../history/kinds.js";
import type { Edge } from "../../engine/result.js";
import type { SyncClocks } from "./clocks.js";
import { Tracks } from "./tracks.js";
import { pairingOf } from "./pairing.js";
import type { AccessOrder } from "./stale-loads.js";
import type { SyncGraph } from "./sync-graph.js";

/**
 * For each access, the first operation of its thread that waits for it, or `history.length`. A
 * signal, barrier or fence waits for all earlier accesses. A release waits for those that follow
 * its acquire, and for earlier ones of the classes in `releaseAlsoWaitsFor`.
 */
export function deadlinesOf(history: History, releaseAlsoWaitsFor: number): Int32Array {
  const { kinds, threads, threadIds } = history.columns;
  const { partner } = pairingOf(history);
  const deadlines = new Int32Array(history.length).fill(history.length);
  // By thread, the accesses that nothing has waited for: those that any release will, and the rest.
  const forAnyRelease = threadIds.map(() => new IntList(4));
  const forOwnRelease = threadIds.map(() => new IntList(4));
  const waitFor = (pending: IntList, since: number, deadline: number): void => {
    while (pending.length > 0 && pending.items[pending.length - 1] > since) {
      deadlines[pending.pop()] = deadline;
    }
  };
  for (let id = 0; id < kinds.length; id++) {
    const kind = kinds[id];
    if (kind & RMW) {
      (kind & releaseAlsoWaitsFor ? forAnyRelease : forOwnRelease)[threads[id]].push(id);
    } else if (kind === RELEASE || kind === SIGNAL || kind === BARRIER || kind === FENCE) {
      waitFor(forAnyRelease[threads[id]], NONE, id);
      waitFor(forOwnRelease[threads[id]], kind === RELEASE ? partner[id] : NONE, id);
    }
  }
  return deadlines;
}

/** An access precedes what synchronisation puts after its deadline. */
export class ReleaseOrder implements AccessOrder {
  /** A later store of the track with an earlier deadline carries a store along; else it is itself. */
  private readonly carriers: Int32Array;
  private readonly threads: Int32Array;

  constructor(
    private readonly graph: SyncGraph,
    private readonly clocks: SyncClocks,
    private readonly deadlines: Int32Array,
  ) {
    const { history } = graph;
    this.threads = history.columns.threads;
    const carriers = (this.carriers = deadlines.map((_, id) => id));
    // A barrier arrival stands for an access at the moment of the meeting.
    for (const arrivals of pairingOf(history).meetings)
      for (const id of arrivals) deadlines[id] = id;
    const stores = new Tracks(history, (kind) => (kind & WRITE) !== 0);
    for (let address = 0; address < history.columns.addressNames.length; address++) {
      for (const track of stores.of(address)) {
        for (let index = track.length - 2; index >= 0; index--) {
          const later = carriers[track[index + 1]];
          if (deadlines[later] >= deadlines[track[index]]) continue;
          carriers[track[index]] = later;
          deadlines[track[index]] = deadlines[later];
        }
      }
    }
  }

  precedes(earlier: number, later: number): boolean {
    const thread = this.threads[earlier];
    if (thread === this.threads[later]) return earlier < later;
    return this.deadlines[earlier] < this.clocks.horizon(later, thread);
  }

  path(from: number, to: number): Edge[] {
    const step = (from: number, to: number): Edge[] =>
      from === to ? [] : [{ from, to, reason: "program-order" }];
    if (this.threads[from] === this.threads[to]) return step(from, to);
    const [carrier, deadline] = [this.carriers[from], this.deadlines[from]];
    return [...step(from, carrier), ...step(carrier, deadline), ...this.graph.path(deadline, to)];
  }
}
