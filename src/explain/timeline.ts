import { countUpTo, firstAtLeast, ranksOf } from "../base/arrays.js";
import { NONE, type History } from "../history/history.js";
import type { Parts } from "./parts.js";

/** What tells when things happened. A file that is grouped by thread has only its times, if any. */
export function basisOf({ columns }: History): "lines" | "times" | undefined {
  const { threads, threadIds, requestTimes } = columns;
  let turns = 0;
  for (let id = 1; id < threads.length; id++) if (threads[id] !== threads[id - 1]) turns++;
  return turns >= threadIds.length ? "lines" : requestTimes && "times";
}

/** The operations in the order in which they happened, as far as a log tells. */
export class Timeline {
  /** The ids, earliest first. */
  readonly order: Int32Array;
  /** By id: its index in `order`. */
  readonly places: Int32Array;
  readonly basis: ReturnType<typeof basisOf>;
  private readonly storePlaces = new Map<number, Int32Array>();

  constructor(readonly parts: Parts) {
    const { threads, threadIds, requestTimes } = parts.history.columns;
    this.basis = basisOf(parts.history);
    this.order = countUpTo(threads.length);
    if (requestTimes && this.basis === "times") {
      const latest = threadIds.map(() => NONE);
      const times = requestTimes.map(
        (time, id) => (latest[threads[id]] = Math.max(latest[threads[id]], time)),
      );
      this.order.sort((left, right) => times[left] - times[right] || left - right);
    }
    this.places = ranksOf(this.order);
  }

  /** The last stores to a cell before an operation, the nearest first. */
  storesBefore(id: number, cell: number, count: number): number[] {
    const stores = this.placesOfStores(cell);
    const end = firstAtLeast(stores, 0, stores.length, this.places[id]);
    return this.idsAt(stores.subarray(Math.max(0, end - count), end)).reverse();
  }

  storesAfter(id: number, cell: number, count: number): number[] {
    const stores = this.placesOfStores(cell);
    const start = firstAtLeast(stores, 0, stores.length, this.places[id] + 1);
    return this.idsAt(stores.subarray(start, start + count));
  }

  distance(one: number, other: number): number {
    return Math.abs(this.places[one] - this.places[other]);
  }

  private idsAt(places: Int32Array): number[] {
    return Array.from(places, (place) => this.order[place]);
  }

  private placesOfStores(cell: number): Int32Array {
    let places = this.storePlaces.get(cell);
    if (!places) {
      places = Int32Array.from(this.parts.storesTo(cell), (id) => this.places[id]).sort();
      this.storePlaces.set(cell, places);
    }
    return places;
  }
}
