import { NONE, type History } from "../../history/history.js";
import { KIND_CODES } from "../../history/kinds.js";
import type { ProblemBuilder } from "../lowering/builder.js";
import { SYNCHRONISATION, type EdgeList } from "../../engine/graph.js";
import { SYNCHRONISATION_OPERATIONS } from "../../models/model.js";
import { pairingOf } from "./pairing.js";

/** Throws InputError for malformed locks, barriers and signals. */
export function validateSynchronisation(history: History): void {
  if (synchronises(history)) pairingOf(history);
}

/** What locks, barriers and signals add to an order that keeps all of program order. */
export function orderBySynchronisation(builder: ProblemBuilder): void {
  const { history, edges } = builder;
  if (!synchronises(history)) return;
  const junctions = pairingOf(history).meetings.map(() => builder.addJunction());
  addSynchronisation(history, edges, junctions[0]);
}

/**
 * A release precedes the next grant, and a signal its wait, where `counts` accepts the acquire or
 * wait. Meeting `m` is the node `firstMeeting + m`: it follows its arrivals and precedes what their
 * threads do next.
 */
export function addSynchronisation(
  history: History,
  edges: EdgeList,
  firstMeeting: number,
  counts: (id: number) => boolean = () => true,
): void {
  const { threads, threadIds } = history.columns;
  const { enabler, meetingOf } = pairingOf(history);
  const waitsAt = new Int32Array(threadIds.length).fill(NONE);
  for (let id = 0; id < history.length; id++) {
    edges.add(waitsAt[threads[id]], id, SYNCHRONISATION);
    if (enabler[id] !== NONE && counts(id)) edges.add(enabler[id], id, SYNCHRONISATION);
    const meeting = meetingOf[id] === NONE ? NONE : firstMeeting + meetingOf[id];
    if (meeting !== NONE) edges.add(id, meeting, SYNCHRONISATION);
    waitsAt[threads[id]] = meeting;
  }
}

/** Most histories have no synchronisation, and should be scanned for it only once. */
const unsynchronised = new WeakSet<History>();

export function synchronises(history: History): boolean {
  if (unsynchronised.has(history)) return false;
  const { kinds } = history.columns;
  if (SYNCHRONISATION_OPERATIONS.some((name) => kinds.includes(KIND_CODES[name]))) return true;
  unsynchronised.add(history);
  return false;
}
