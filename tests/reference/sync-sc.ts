import { flatten } from "../support/histories.js";
import {
  arrivesBefore,
  endsWith,
  handsOver,
  inProgramOrder,
  loaded,
  loads,
  reaches,
  signals,
  stores,
} from "./sync-order.js";

/** Some interleaving obeys the locks, barriers and signals, and gives every load its value. */
export function synchronisedSc(history) {
  const all = flatten(history);
  const waitsFor = all.map((b) =>
    all.filter(
      (a) =>
        inProgramOrder(a, b) ||
        handsOver(all, a, b) ||
        signals(all, a, b) ||
        arrivesBefore(all, a, b),
    ),
  );
  const movesFrom = ({ done, memory }) =>
    all
      .filter((next) => !done[next.id] && waitsFor[next.id].every(({ id }) => done[id]))
      .filter((next) => !loads(next) || (memory[next.addr] ?? 0) === loaded(next))
      .map((next) => ({
        done: done.with(next.id, true),
        memory: stores(next) ? { ...memory, [next.addr]: next.value } : memory,
      }));
  const isDone = ({ done, memory }) => done.every(Boolean) && endsWith(memory, history.final);
  return reaches({ done: all.map(() => false), memory: {} }, movesFrom, isDone);
}
