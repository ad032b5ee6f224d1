import {
  closure,
  compose,
  distinct,
  inverse,
  isAcyclic,
  toIdPairs,
  toRelations,
  writes,
  writeToRead,
  writeToWrite,
} from "./relations.js";

const has = (pairs, first, second) => pairs.some(([from, to]) => from === first && to === second);

/** Section 2 of the wSC paper, with one closure for each operation. */
export function literalCcm(history) {
  const { events, po, wr, last } = toRelations(history);
  const co = closure([...po, ...wr]);
  const cf = (relation, readsFrom) => distinct(compose(writeToRead(relation), inverse(readsFrom)));

  const lhbOf = (operation) => {
    const readsSoFar = wr.filter(([, read]) => read === operation || has(po, read, operation));
    let lhb = co.filter(([, second]) => second === operation || has(co, second, operation));
    for (;;) {
      const next = closure([...lhb, ...cf(lhb, readsSoFar)]);
      if (next.length === lhb.length) return lhb;
      lhb = next;
    }
  };

  const lhb = closure(events.flatMap(lhbOf));
  const pww = closure([...writeToWrite(lhb), ...cf(lhb, wr), ...last]);
  const rw = distinct(compose(inverse(wr), pww));
  const consistent = isAcyclic([...po, ...wr, ...pww, ...rw, ...keepAtomic(pww, wr)]);
  return { consistent, pairs: consistent ? toIdPairs(pww) : [] };
}

/**
 * The paper has no atomics. No write comes between an atomic and the write it reads, so a pair of
 * pww orders the runs of atomics that its writes belong to. Without atomics this adds nothing.
 */
function keepAtomic(pww, wr) {
  const joined = wr.filter(([, read]) => writes(read));
  const sameRun = closure([...joined, ...inverse(joined)]);
  const runOf = (write) => [write, ...compose([[write, write]], sameRun).map(([, to]) => to)];
  const ww = pww
    .filter(([from, to]) => !has(sameRun, from, to))
    .flatMap(([from, to]) => runOf(from).flatMap((one) => runOf(to).map((other) => [one, other])));
  return [...ww, ...compose(inverse(wr), ww)];
}
