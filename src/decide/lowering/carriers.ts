import type { Violation } from "../../engine/result.js";
import { NONE, type History } from "../../history/history.js";
import { FENCE } from "../../history/kinds.js";
import { linkedFrom, PAIRED } from "../../history/links.js";

/**
 * A violation's operations, with those that order them and yet are on no edge: partial fences, the
 * other half of a pair, and accesses whose dependencies hold back what follows them.
 */
export function withCarriers(history: History, { operations, cycle }: Violation): number[] {
  const { links, marks } = history.columns;
  if (!links && !marks) return operations;
  const ids = new Set(operations.flatMap((id) => [id, ...linkedFrom(links, id, PAIRED)]));
  const carriers = cycle ? findCarriers(history, ids) : [];
  return [...ids, ...carriers].sort((left, right) => left - right);
}

function findCarriers({ length, columns }: History, ids: Set<number>): number[] {
  const { kinds, threads, threadIds, links, marks } = columns;
  const lastOfThread = new Int32Array(threadIds.length).fill(NONE);
  for (const id of ids) lastOfThread[threads[id]] = Math.max(lastOfThread[threads[id]], id);
  // One carrier of each sort is enough between two of the operations.
  const sortsSeen = new Map<number, Set<string>>();
  const carriers: number[] = [];
  for (let id = 0; id < length; id++) {
    if (ids.has(id)) sortsSeen.set(threads[id], new Set());
    const seen = sortsSeen.get(threads[id]);
    if (!seen || ids.has(id)) continue;
    const isBetween = id < lastOfThread[threads[id]];
    let sort = isBetween && kinds[id] === FENCE ? `fence ${marks?.[id]}` : "";
    for (let link = links?.start[id] ?? 0; links && link < links.start[id + 1]; link++) {
      if ((isBetween || links.sorts[link] & PAIRED) && ids.has(links.targets[link]))
        sort += ` ${kinds[id]} ${links.sorts[link]} ${links.targets[link]}`;
    }
    if (sort === "" || seen.has(sort)) continue;
    seen.add(sort);
    carriers.push(id);
  }
  return carriers;
}
