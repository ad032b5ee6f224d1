// The words in which a model says what locks, barriers and signals promise.
import type { KindName } from "../history/kinds.js";
import type { Model } from "./model.js";

/** What a history must satisfy. "Before" is by the order that the model's synchronisation gives. */
export type Axiom =
  /** No load is before the store that it returns, and no other store lies between the two. */
  | "no stale load"
  /** At each location, that order has no cycle once each store is put before its loads. */
  | "no load before issue"
  /** Each thread sees a location's stores in an order of its own, and threads agree at a barrier. */
  | "a view for each thread"
  /** A store reaches the threads one at a time, and those to a location reach all in one order. */
  | "one order of stores";

export const NO_ACCESS = 0;

/**
 * An access is before the later ones of its thread to its location, and before whatever follows a
 * signal, a barrier or a release that waits for it. A history is allowed if it keeps the axioms.
 */
export type SynchronisedModel = Model & {
  axioms: readonly Axiom[];
  /** These are an input error inside a critical section. */
  notInSections?: readonly KindName[];
} & (
    | { /** That is the location with the lock's address. */ locksOrder: "their own location" }
    | {
        locksOrder: "all locations";
        /** A release waits for its critical section, and for these classes of accesses before that. */
        releaseAlsoWaitsFor: number;
      }
  );
