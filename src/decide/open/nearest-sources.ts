import { INITIAL, NONE } from "../../history/history.js";
import { WRITE } from "../../history/kinds.js";
import type { Sources } from "../sources.js";
import type { OpenProblem } from "./open-problem.js";
import { OPEN } from "./tuning.js";

/**
 * Where values come round again only rarely, as the bytes of a counter do, a read has nearly always
 * returned the one store of its value that is near it in the log. Undefined for any other log.
 */
export function nearestSources(open: OpenProblem, log: Int32Array): Sources | undefined {
  const { history, sources, initialValues, storedValues } = open;
  const { kinds, addresses, readValues, writeValues } = history.columns;
  const { index } = open.lanes;
  const isOpen = new Uint8Array(history.length);
  for (const read of sources.openReads) isOpen[read] = 1;
  // For each access: how many stores to its address are logged up to it.
  const turns = new Int32Array(history.length);
  const storesSoFar = new Int32Array(initialValues.length);
  // The stores of one value are a list. A value goes by its first store in the file.
  const [firsts, lasts, nexts, previous] = [0, 0, 0, 0].map(() =>
    new Int32Array(history.length).fill(NONE),
  );
  const ofRead = sources.ofRead.slice();
  for (let line = 0; line < log.length; line++) {
    const id = log[line];
    if (id >= history.length || addresses[id] === NONE) continue;
    turns[id] = storesSoFar[addresses[id]];
    const wanted = isOpen[id] === 1 ? index.firstWrite(addresses[id], readValues[id]) : NONE;
    if (wanted !== NONE) ofRead[id] = lasts[wanted];
    if (!(kinds[id] & WRITE)) continue;
    turns[id] = ++storesSoFar[addresses[id]];
    const value = index.firstWrite(addresses[id], writeValues[id]);
    if (value === NONE || storedValues[id] !== writeValues[id]) continue;
    if (lasts[value] === NONE) firsts[value] = id;
    else nexts[lasts[value]] = id;
    previous[id] = lasts[value];
    lasts[value] = id;
  }

  const openReads: number[] = [];
  for (const read of sources.openReads) {
    const isNear = (store: number): boolean =>
      store !== NONE &&
      Math.abs(turns[read] - (store === INITIAL ? 0 : turns[store])) < OPEN.farStores;
    const start = initialValues[addresses[read]] === readValues[read] ? INITIAL : NONE;
    const last = ofRead[read];
    const before = last === NONE ? start : last;
    const rival = last === NONE ? NONE : previous[last] === NONE ? start : previous[last];
    const after =
      last === NONE
        ? (firsts[index.firstWrite(addresses[read], readValues[read])] ?? NONE)
        : nexts[last];
    if (isNear(before)) ofRead[read] = isNear(rival) ? NONE : before;
    else ofRead[read] = isNear(after) && after !== read ? after : NONE;
    if (
      ofRead[read] === NONE &&
      openReads.push(read) > OPEN.mostLeftOpen * sources.openReads.length
    )
      return undefined;
  }
  return { ...sources, ofRead, openReads };
}
