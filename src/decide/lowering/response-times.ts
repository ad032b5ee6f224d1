import { NONE } from "../../history/history.js";
import { READ } from "../../history/kinds.js";
import type { EventNodes } from "./event-nodes.js";
import { DEPENDENCY } from "../../engine/graph.js";
import { MinHeap } from "../../base/min-heap.js";
import { PARTIAL_FENCE } from "./events.js";

/** A junction that follows some loads, all of which had their response before `time`. */
interface Milestone {
  time: number;
  junction: number;
  /** The loads that it follows and the milestone before it does not. */
  loads: number[];
}

/**
 * Puts each load of a thread before the later operations requested after its response. Requests
 * leave in program order, so one with no time is taken to be as late as the last that has one.
 */
export function orderByResponseTimes(nodes: EventNodes, thread: Int32Array): void {
  const { builder, events, entries, exits } = nodes;
  const { edges, history } = builder;
  const { kinds, requestTimes, responseTimes } = history.columns;
  if (!requestTimes || !responseTimes) return;
  const exitOf = (piece: number): number => exits[events.eventOfPiece[piece]];
  const milestones: Milestone[] = [];
  const inFlight = new MinHeap(responseTimes);

  const passMilestone = (request: number): void => {
    const time = Math.max(request, milestones.at(-1)?.time ?? 0);
    const milestone: Milestone = { time, junction: builder.addJunction(), loads: [] };
    while (inFlight.smallestKey < request) milestone.loads.push(inFlight.pop());
    for (const load of milestone.loads) edges.add(exitOf(load), milestone.junction, DEPENDENCY);
    edges.add(milestones.at(-1)?.junction ?? NONE, milestone.junction, DEPENDENCY);
    milestones.push(milestone);
  };

  const followAnsweredLoads = (id: number, request: number): void => {
    if (inFlight.smallestKey < request) passMilestone(request);
    // Request times rarely go backwards. Where they do, the last milestones are taken apart.
    let latestUsable = milestones.length - 1;
    while (latestUsable >= 0 && milestones[latestUsable].time > request) {
      for (const load of milestones[latestUsable--].loads) {
        if (responseTimes[load] < request) edges.add(exitOf(load), id, DEPENDENCY);
      }
    }
    edges.add(milestones[latestUsable]?.junction ?? NONE, id, DEPENDENCY);
  };

  let request = NONE;
  for (const event of thread) {
    const id = events.firstPieces[event];
    if (requestTimes[id] !== NONE) request = requestTimes[id];
    if (!(events.traits[event] & PARTIAL_FENCE)) followAnsweredLoads(entries[event], request);
    if (kinds[id] & READ && responseTimes[id] !== NONE) inFlight.push(id);
  }
}
