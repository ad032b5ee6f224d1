import { ascendingSet } from "../base/arrays.js";
import { INITIAL } from "../history/history.js";
import type { ByteSources } from "./explanation.js";
import { LoadedBytes } from "./loaded-bytes.js";
import type { Span } from "./spans.js";
import type { Miss } from "./stale.js";
import { isStore } from "./suspect.js";
import type { Timeline } from "./timeline.js";

/** A value that is made of the bytes of several stores, in a way that no order of them gives. */
export interface Mixture {
  byteSources: ByteSources;
  /** The load and those stores, ascending. */
  operations: number[];
  /** False if memory may just have started with the bytes that no store explains. */
  isTorn: boolean;
  misses: Miss[];
}

/** `isUnwritten`: it is known that nobody stored the value, so a part of it is worth explaining. */
export function mixtureOf(
  timeline: Timeline,
  load: number,
  isUnwritten: boolean,
): Mixture | undefined {
  const { widths, masks } = timeline.parts.history.columns;
  if (!widths || widths[load] < 2 || masks?.[load] || !timeline.parts.showsLoad(load))
    return undefined;
  const bytes = new LoadedBytes(timeline, load);
  const givers = bytes.mixture() ?? [];
  const stores = ascendingSet(givers.filter(isStore));
  const unexplained = [...givers.keys()].filter((byte) => givers[byte] === undefined);
  const hasNarrow = stores.some((store) => widths[store] < widths[load]);
  // A store that has only some of the value's bytes must be narrow, or they may match by chance.
  const isCut = stores.some((store) => unexplained.some((byte) => bytes.covers(store, byte)));
  const isTelling = unexplained.length === 0 || (hasNarrow && (isUnwritten || isCut));
  if (stores.length === 0 || !isTelling) return undefined;
  const missed = stores
    .filter((store) => givers.some((giver, byte) => giver !== store && bytes.covers(store, byte)))
    .sort((left, right) => timeline.places[right] - timeline.places[left]);
  return {
    byteSources: { load, from: givers.map((id) => (id === INITIAL ? "init" : (id ?? null))) },
    operations: ascendingSet([load, ...stores]),
    isTorn: unexplained.length === 0 || unexplained.some((byte) => bytes.wasStoredTo(byte)),
    misses: missed.slice(0, 1).map((store) => ({ load, missed: store })),
  };
}

/** The first torn load with some bytes that no one store has, which needs no order to be wrong. */
export function plainestMixture(timeline: Timeline): Mixture | undefined {
  const { parts } = timeline;
  const isUnstored = (span: Span): boolean =>
    !parts.isStored(span) && parts.initialValueOf(span.cell) !== span.loaded;
  for (const id of timeline.order) {
    if (!parts.showsLoad(id) || !parts.spansOf(id).some(isUnstored)) continue;
    const mixture = mixtureOf(timeline, id, false);
    if (mixture?.isTorn) return mixture;
  }
  return undefined;
}
