// The order that a window and real time add to any model.
import { REAL_TIME, WINDOW } from "../../engine/graph.js";
import { NONE, type History } from "../../history/history.js";
import type { EventNodes } from "./event-nodes.js";
import { Frontier } from "./frontier.js";

/** By operation: the node before all its pieces, and the node after them. */
interface Ends {
  starts: Int32Array;
  finishes: Int32Array;
}

export function endsOfOperations(history: History, { events, entries, exits }: EventNodes): Ends {
  const ends = { starts: new Int32Array(history.length), finishes: new Int32Array(history.length) };
  for (let event = events.traits.length - 1; event >= 0; event--)
    ends.starts[events.operations[event]] = entries[event];
  for (let event = 0; event < events.traits.length; event++)
    ends.finishes[events.operations[event]] = exits[event];
  return ends;
}

/** Puts each operation before those that come more than `window` operations after it. */
export function orderByWindow(
  history: History,
  { builder }: EventNodes,
  { starts, finishes }: Ends,
  window: number,
): void {
  const { positions } = history.columns;
  const positionOf = (id: number): number => (positions ? positions[id] : id);
  const past = new Frontier(builder, WINDOW);
  for (let id = 0, oldest = 0; id < history.length; id++) {
    while (positionOf(id) - positionOf(oldest) > window) past.add(finishes[oldest++]);
    past.precede(starts[id]);
  }
}

/** Puts each operation before those whose request comes after its response. */
export function orderByRealTime(
  history: History,
  { builder }: EventNodes,
  { starts, finishes }: Ends,
): void {
  const { requestTimes, responseTimes } = history.columns;
  if (!requestTimes || !responseTimes) return;
  // An operation is not over before it has begun.
  const endTimes = responseTimes.map((time, id) =>
    time === NONE ? NONE : Math.max(time, requestTimes[id]),
  );
  const answered = byTime(endTimes);
  const past = new Frontier(builder, REAL_TIME);
  let next = 0;
  for (const id of byTime(requestTimes)) {
    while (next < answered.length && endTimes[answered[next]] < requestTimes[id])
      past.add(finishes[answered[next++]]);
    past.precede(starts[id]);
  }
}

/** The ids that have a time. An array's sort is quick on a log, which is nearly in order. */
function byTime(times: Float64Array): number[] {
  const ids: number[] = [];
  for (let id = 0; id < times.length; id++) if (times[id] !== NONE) ids.push(id);
  return ids.sort((left, right) => times[left] - times[right]);
}
