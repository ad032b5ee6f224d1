import { NONE } from "../../history/history.js";
import type { ProblemBuilder } from "../lowering/builder.js";
import { SYNCHRONISATION } from "../../engine/graph.js";

interface TimedFence {
  id: number;
  thread: number;
  request: number;
  response: number;
}

/** Puts each fence after the fences of other threads that were answered before its request. */
export function orderFencesByClock(builder: ProblemBuilder, ids: number[]): void {
  const { threads, threadIds, requestTimes, responseTimes } = builder.history.columns;
  if (!requestTimes || !responseTimes) return;
  const fences = ids.map((id) => ({
    id,
    thread: threads[id],
    request: requestTimes[id],
    response: responseTimes[id],
  }));
  if (!runsBackwards(fences, threadIds.length)) return link(builder, fences, fences);
  // Pairs within a thread must now be left out. Two threads differ in some bit of their indexes.
  for (let bit = 1; bit < threadIds.length; bit *= 2) {
    const some = fences.filter(({ thread }) => thread & bit);
    const others = fences.filter(({ thread }) => !(thread & bit));
    link(builder, some, others);
    link(builder, others, some);
  }
}

/** Whether the times of some thread's fences contradict their program order. */
function runsBackwards(fences: TimedFence[], threadCount: number): boolean {
  const latestRequests = new Float64Array(threadCount);
  return fences.some(({ thread, request, response }) => {
    latestRequests[thread] = Math.max(latestRequests[thread], request);
    return response !== NONE && response < latestRequests[thread];
  });
}

/** A chain of junctions stands for the passing time, which keeps the number of edges linear. */
function link(builder: ProblemBuilder, earlier: TimedFence[], later: TimedFence[]): void {
  const { edges } = builder;
  const answered = earlier
    .filter(({ response }) => response !== NONE)
    .sort((left, right) => right.response - left.response);
  let moment = NONE;
  for (const { id, request } of later.toSorted((left, right) => left.request - right.request)) {
    const anyAnswered = (): boolean => (answered.at(-1)?.response ?? Infinity) < request;
    if (anyAnswered()) {
      const previous = moment;
      moment = builder.addJunction();
      edges.add(previous, moment, SYNCHRONISATION);
      while (anyAnswered()) edges.add((answered.pop() as TimedFence).id, moment, SYNCHRONISATION);
    }
    edges.add(moment, id, SYNCHRONISATION);
  }
}
