// The order that a window and real time add to any model.
import { REAL_TIME, WINDOW } from "../../engine/graph.js";
import { NONE, type History } from "../../history/history.js";
import { LOWERING } from "../tuning.js";
import type { EventNodes } from "./event-nodes.js";
import { Frontier } from "./frontier.js";

/** By operation: the node before all its pieces, and the node after them. */
export interface Ends {
  starts: Int32Array;
  finishes: Int32Array;
}

export function endsOfOperations(history: History, { events, entries, exits }: EventNodes): Ends {
  if (events.pieces === history) return { starts: entries, finishes: exits };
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

/**
 * Puts each stride of the log before those a window after it. An operation that an edge so far
 * leads on from within its stride needs none to leave it, and likewise for entering.
 */
export function orderByCoarseWindow(
  history: History,
  nodes: EventNodes,
  { starts, finishes }: Ends,
  window: number,
): void {
  const strides = stridesOf(history, Math.floor(window / LOWERING.stridesInWindow) || 1);
  const stridesApart = Math.min(LOWERING.stridesInWindow, window + 1);
  const { hasSuccessor, hasPredecessor } = edgesWithinStrides(nodes, strides);
  const past = new Frontier(nodes.builder, WINDOW);
  for (let id = 0, oldest = 0; id < strides.length; id++) {
    for (; strides[id] - strides[oldest] >= stridesApart; oldest++) {
      if (hasSuccessor[finishes[oldest]] !== 1) past.add(finishes[oldest]);
    }
    if (hasPredecessor[starts[id]] !== 1) past.precede(starts[id]);
  }
}

function stridesOf({ length, columns: { positions } }: History, stride: number): Int32Array {
  const strides = new Int32Array(length);
  for (let id = 0; id < length; id++)
    strides[id] = (positions ? positions[id] - positions[0] : id) / stride;
  return strides;
}

/** By piece: whether it has an edge to, and from, another operation of its stride. */
function edgesWithinStrides(
  { builder, events }: EventNodes,
  strides: Int32Array,
): Record<"hasSuccessor" | "hasPredecessor", Uint8Array> {
  const { from, to, length } = builder.edges;
  const { operations, eventOfPiece } = events;
  const pieceCount = events.pieces.length;
  const [hasSuccessor, hasPredecessor] = [new Uint8Array(pieceCount), new Uint8Array(pieceCount)];
  for (let edge = 0; edge < length; edge++) {
    if (from[edge] >= pieceCount || to[edge] >= pieceCount) continue;
    const earlier = operations[eventOfPiece[from[edge]]];
    const later = operations[eventOfPiece[to[edge]]];
    if (earlier !== later && strides[earlier] === strides[later])
      hasSuccessor[from[edge]] = hasPredecessor[to[edge]] = 1;
  }
  return { hasSuccessor, hasPredecessor };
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
