import { NONE, type History } from "../history/history.js";

/** An operation with no request time has the last one given in its thread. */
export interface TimeGivers {
  /** The operation that gives each its request time: itself, an earlier one, or NONE. */
  ofOperation: Int32Array;
  /** The operations whose giver is another, and has an earlier time than one before it has. */
  goBack: Set<number>;
}

export function findTimeGivers({ length, columns }: History): TimeGivers {
  const { threads, threadIds, requestTimes } = columns;
  const givers: TimeGivers = { ofOperation: new Int32Array(length), goBack: new Set() };
  const lastGivers = new Int32Array(threadIds.length).fill(NONE);
  const latestTimes = new Float64Array(threadIds.length).fill(NONE);
  for (let id = 0; requestTimes && id < length; id++) {
    const thread = threads[id];
    if (requestTimes[id] !== NONE) lastGivers[thread] = id;
    else if (requestTimes[lastGivers[thread]] < latestTimes[thread]) givers.goBack.add(id);
    latestTimes[thread] = Math.max(latestTimes[thread], requestTimes[id]);
    givers.ofOperation[id] = lastGivers[thread];
  }
  return givers;
}
