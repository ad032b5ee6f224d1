import { NONE } from "../../history/history.js";
import type { Rule } from "../../models/rules.js";
import type { EventNodes } from "./event-nodes.js";
import { DEPENDENCY } from "../../engine/graph.js";
import { MinHeap } from "../../base/min-heap.js";

/** A junction that follows some accesses, all of which had their response before `time`. */
interface Milestone {
  time: number;
  junction: number;
  /** The accesses that it follows and the milestone before it does not. */
  accesses: number[];
}

/**
 * Puts each access of a rule's earlier class before the later ones requested after its response.
 * Requests leave in program order, so one with no time is as late as the last that has one.
 */
export function orderByResponseTimes(rule: Rule, nodes: EventNodes, thread: Int32Array): void {
  const { builder, events, entries, exits } = nodes;
  const { edges, history } = builder;
  const { requestTimes, responseTimes } = history.columns;
  if (!requestTimes || !responseTimes) return;
  const exitOf = (piece: number): number => exits[events.eventOfPiece[piece]];
  const milestones: Milestone[] = [];
  const inFlight = new MinHeap(responseTimes);

  const passMilestone = (request: number): void => {
    const time = Math.max(request, milestones.at(-1)?.time ?? 0);
    const milestone: Milestone = { time, junction: builder.addJunction(), accesses: [] };
    while (inFlight.smallestKey < request) milestone.accesses.push(inFlight.pop());
    for (const access of milestone.accesses)
      edges.add(exitOf(access), milestone.junction, DEPENDENCY);
    edges.add(milestones.at(-1)?.junction ?? NONE, milestone.junction, DEPENDENCY);
    milestones.push(milestone);
  };

  const followAnswered = (id: number, request: number): void => {
    if (inFlight.smallestKey < request) passMilestone(request);
    // Request times rarely go backwards. Where they do, the last milestones are taken apart.
    let latestUsable = milestones.length - 1;
    while (latestUsable >= 0 && milestones[latestUsable].time > request) {
      for (const access of milestones[latestUsable--].accesses) {
        if (responseTimes[access] < request) edges.add(exitOf(access), id, DEPENDENCY);
      }
    }
    edges.add(milestones[latestUsable]?.junction ?? NONE, id, DEPENDENCY);
  };

  let request = NONE;
  for (const event of thread) {
    const id = events.firstPieces[event];
    if (requestTimes[id] !== NONE) request = requestTimes[id];
    if (events.traits[event] & rule.later) followAnswered(entries[event], request);
    if (events.traits[event] & rule.earlier && responseTimes[id] !== NONE) inFlight.push(id);
  }
}
