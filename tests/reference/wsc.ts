import {
  closure,
  compose,
  distinct,
  inverse,
  isAcyclic,
  toIdPairs,
  toRelations,
  writeToRead,
  writeToWrite,
} from "./relations.js";

/** Section 3 of the wSC paper, equation by equation. An atomic is both a read and a write. */
export function literalWsc(history) {
  const { po, wr, last } = toRelations(history);
  let hb = closure([...po, ...wr, ...last]);
  for (;;) {
    const st = closure([...distinct(compose(writeToRead(hb), inverse(wr))), ...writeToWrite(hb)]);
    const rw = distinct(compose(inverse(wr), st));
    const next = closure([...po, ...wr, ...st, ...rw]);
    if (!isAcyclic(next)) return { consistent: false, pairs: [] };
    if (next.length === hb.length) return { consistent: true, pairs: toIdPairs(st) };
    hb = next;
  }
}
