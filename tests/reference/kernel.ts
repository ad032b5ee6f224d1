import {
  compose,
  distinct,
  inverse,
  isAcyclic,
  toIdPairs,
  toRelations,
  writes,
} from "./relations.js";

/** Section 4 of the wSC paper: the intersection of the store orders that show a history is SC. */
export function literalKernel(history) {
  const { events, po, wr, last } = toRelations(history);
  let shared;
  const extend = (ww, unplaced) => {
    const rw = distinct(compose(inverse(wr), ww));
    if (!isAcyclic([...po, ...wr, ...last, ...ww, ...rw])) return;
    if (unplaced.length === 0) {
      shared = (shared ?? ww).filter(([from, to]) => ww.some(([a, b]) => a === from && b === to));
      return;
    }
    const rivals = unplaced.filter((write) => write.addr === unplaced[0].addr);
    for (const next of rivals) {
      const pairs = rivals.filter((write) => write !== next).map((write) => [next, write]);
      extend(
        [...ww, ...pairs],
        unplaced.filter((write) => write !== next),
      );
    }
  };
  extend([], events.filter(writes));
  return { consistent: shared !== undefined, pairs: toIdPairs(shared ?? []) };
}
