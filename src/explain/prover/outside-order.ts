// The order between threads that holds whatever the loads read. Edges join indexes of events.
import { PARTIAL_FENCE } from "../../decide/lowering/events.js";
import { synchronises } from "../../decide/sync/synchronisation.js";
import type { Assumptions, Edge } from "../../engine/result.js";
import { NONE, type History } from "../../history/history.js";
import { ACQUIRE, BARRIER, FENCE, RELEASE, RMW, SIGNAL, WAIT } from "../../history/kinds.js";
import type { Event } from "./events.js";

/** What a window and real time add. */
export function* timeOrder(
  history: History,
  events: Event[],
  { window = Infinity, realTime }: Assumptions,
): Generator<Edge> {
  if (window === Infinity && !realTime) return;
  const { positions, requestTimes, responseTimes } = history.columns;
  const timed = [...events.entries()]
    .filter(([, { thread, traits }]) => thread !== NONE && !(traits & PARTIAL_FENCE))
    .map(([node, { id }]) => ({
      node,
      position: positions?.[id] ?? id,
      request: requestTimes?.[id] ?? NONE,
      response: responseTimes?.[id] ?? NONE,
    }));
  for (const { node: from, position, request, response } of timed) {
    const end = realTime && response !== NONE ? Math.max(request, response) : Infinity;
    for (const later of timed) {
      if (end < later.request) yield { from, to: later.node, reason: "real-time" };
      else if (later.position - position > window) yield { from, to: later.node, reason: "window" };
    }
  }
}

/** What locks, signals and barriers add. */
export function* synchronisedOrder(history: History, events: Event[]): Generator<Edge> {
  if (!synchronises(history)) return;
  const nodes = new Map(
    events.flatMap(({ id, thread }, node) => (thread === NONE ? [] : [[id, node]])),
  );
  for (const [from, to] of synchronisedPairs(history, [...nodes.keys()])) {
    yield {
      from: nodes.get(from) as number,
      to: nodes.get(to) as number,
      reason: "synchronisation",
    };
  }
}

/** A barrier operation stands for its thread's arrival. */
function* synchronisedPairs(history: History, ids: number[]): Generator<[number, number]> {
  const { kinds, threads, addresses, readValues } = history.columns;
  const turns = turnsOf(history, new Set(ids));
  for (const [from, turn] of turns) {
    for (const [other, otherTurn] of turns) {
      const sameLock = kinds[other] === ACQUIRE && addresses[other] === addresses[from];
      const answers =
        kinds[other] === WAIT &&
        readValues[from] === history.thread(other) &&
        readValues[other] === history.thread(from);
      const meets = kinds[other] === BARRIER && readValues[other] === readValues[from];
      if (kinds[from] === RELEASE && sameLock && turn < otherTurn) {
        yield [from, other];
      } else if (kinds[from] === SIGNAL && answers && turn === otherTurn) {
        yield [from, other];
      } else if (kinds[from] === BARRIER && meets && turn === otherTurn && other !== from) {
        for (const to of ids) {
          if (to > other && threads[to] === threads[other]) yield [from, to];
        }
      }
    }
  }
}

/** For a lock operation its grant; for any other, how often its thread has done the same. */
function turnsOf({ length, columns }: History, wanted: Set<number>): Map<number, number> {
  const { kinds, threads, addresses, readValues } = columns;
  const current = new Map<string, number>();
  const turns = new Map<number, number>();
  for (let id = 0; id < length; id++) {
    if (kinds[id] & RMW || kinds[id] === FENCE) continue;
    const locks = kinds[id] === ACQUIRE || kinds[id] === RELEASE;
    const key = `${threads[id]} ${locks ? `lock ${addresses[id]}` : `${kinds[id]} ${readValues[id]}`}`;
    const before = current.get(key) ?? 0;
    const turn = kinds[id] === ACQUIRE ? readValues[id] : locks ? before : before + 1;
    current.set(key, turn);
    if (wanted.has(id)) turns.set(id, turn);
  }
  return turns;
}
