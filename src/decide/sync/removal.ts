// How to take operations out of a history and leave its synchronisation well-formed. In every
// model, what is left is allowed if the whole was, provided that a store which goes takes its loads
// and its final value along. The history must be well-formed, or InputError is thrown.

import { ascendingSet } from "../../base/arrays.js";
import { NONE, type History } from "../../history/history.js";
import { ACQUIRE } from "../../history/kinds.js";
import { pairingOf } from "./pairing.js";

/**
 * For each id, the first id of the group that stays or goes with it: an acquire and its release, a
 * signal and its wait, a begin and its end (without what lies between), the arrivals of a meeting.
 * Where a barrier is used only once, each arrival can go alone. So the groups of a sub-history can
 * be finer than those of the whole.
 */
export function removalGroups(history: History): Int32Array {
  const { partner, meetings } = pairingOf(history);
  const numbers = history.columns.readValues;
  const groups = partner.map((other, id) => (other === NONE ? id : Math.min(id, other)));
  meetings.forEach((arrivals, meeting) => {
    // The meetings of one barrier are neighbours.
    const reused = [meetings[meeting - 1], meetings[meeting + 1]].some(
      (other) => other !== undefined && numbers[other[0]] === numbers[arrivals[0]],
    );
    if (reused) for (const id of arrivals) groups[id] = arrivals[0];
  });
  return groups;
}

/**
 * Makes the ids of a violation well-formed, in ascending order. It adds their partners, and at
 * each meeting that they touch, the arrival of every thread that they touch.
 */
export function withCompanions(history: History, ids: Iterable<number>): number[] {
  const { partner, meetings, meetingOf } = pairingOf(history);
  const { threads } = history.columns;
  const kept = new Set(ids);
  const keptThreads = new Set<number>();
  const keptMeetings = new Set<number>();
  for (const id of kept) {
    keptThreads.add(threads[id]);
    if (partner[id] !== NONE) kept.add(partner[id]);
    if (meetingOf[id] !== NONE) keptMeetings.add(meetingOf[id]);
  }
  for (const meeting of keptMeetings) {
    for (const id of meetings[meeting]) if (keptThreads.has(threads[id])) kept.add(id);
  }
  return ascendingSet(kept);
}

/** The new grant of each acquire among the ids: each lock's keep their order and count from 1. */
export function renumberGrants(history: History, ids: Iterable<number>): Map<number, number> {
  const { kinds, addresses, readValues: grants } = history.columns;
  const acquires = [...ids].filter((id) => kinds[id] === ACQUIRE);
  const given = new Map<number, number>();
  const renumbered = new Map<number, number>();
  for (const id of acquires.sort((left, right) => grants[left] - grants[right])) {
    const grant = (given.get(addresses[id]) ?? 0) + 1;
    given.set(addresses[id], grant);
    renumbered.set(id, grant);
  }
  return renumbered;
}
