import { flatten } from "../support/histories.js";
import {
  accesses,
  acquireOf,
  addressesOf,
  arrivesBefore,
  closureOf,
  handsOver,
  inProgramOrder,
  meet,
  reaches,
} from "./sync-order.js";

/** Titanium consistency: every thread has a view of every location, found by trying all orders. */
export function literalTitanium(history) {
  const all = flatten(history);
  const precedes = closureOf(all, (a, b) => {
    if (handsOver(all, a, b) || arrivesBefore(all, a, b)) return true;
    if (!inProgramOrder(a, b)) return false;
    if (!accesses(a)) return !accesses(b) || a.kind !== "release";
    if (b.kind === "release") return a.kind === "read" || acquireOf(all, b).id < a.id;
    return b.kind === "barrier" || (b.kind === "write" && a.addr === b.addr);
  });
  if (all.some((operation) => precedes(operation, operation))) return false;

  const barriers = all.filter(({ kind }) => kind === "barrier");
  const beforeMeeting = (store, barrier) =>
    barriers.some((other) => meet(all, other, barrier) && precedes(store, other));
  return addressesOf(all).every((addr) => {
    const [reads, writes] = ["read", "write"].map((kind) =>
      all.filter((op) => op.kind === kind && op.addr === addr),
    );
    // A load at a barrier, by each of its threads, for each load that shows the value held there.
    const agreed = reads.flatMap(({ value, ...load }) => {
      const source = writes.find((store) => store.value === value);
      return barriers
        .filter(
          (barrier) => inProgramOrder(barrier, load) && (!source || beforeMeeting(source, barrier)),
        )
        .flatMap((barrier) => barriers.filter((other) => meet(all, other, barrier)))
        .map((arrival) => ({ ...arrival, value, arrival }));
    });
    const isBefore = (a, b) =>
      inProgramOrder(a, b) ||
      (b.arrival ? a.kind === "write" && beforeMeeting(a, b.arrival) : precedes(a.arrival ?? a, b));
    return history.threads.every((_, thread) => {
      const events = [...writes, ...[...reads, ...agreed].filter((load) => load.thread === thread)];
      return hasView(events, isBefore, history.final[addr]);
    });
  });
}

function hasView(events, isBefore, final) {
  const waitsFor = events.map((b) => events.flatMap((a, index) => (isBefore(a, b) ? [index] : [])));
  const movesFrom = ({ done, value }) =>
    events.flatMap((event, index) => {
      if (done[index] || !waitsFor[index].every((other) => done[other])) return [];
      if (event.kind !== "write" && event.value !== value) return [];
      return [{ done: done.with(index, true), value: event.value }];
    });
  const isDone = ({ done, value }) => done.every(Boolean) && value === (final ?? value);
  return reaches({ done: events.map(() => false), value: 0 }, movesFrom, isDone);
}
