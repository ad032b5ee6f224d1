// Whether a model allows an execution. The known order settles most; the engine settles the rest.
import { finish } from "../../base/task.js";
import { Lowered, type LoweredProblem } from "../../decide/lowering/lowered.js";
import { openProblemOf } from "../../decide/open/open-problem.js";
import { mendOrder } from "../../decide/open/repair.js";
import type { Sources } from "../../decide/sources.js";
import { Portfolio } from "../../engine/search/portfolio.js";
import { INITIAL, NONE, type History } from "../../history/history.js";
import type { MemoryOrderModel } from "../../models/model.js";
import { pairedStore } from "./coherence.js";
import { START, type Cell, type Event, type Writing } from "./events.js";
import type { Graph } from "./graph.js";
import { record, type Recording } from "./recording.js";

/** Loads that still wait for a source do not count. */
export function isAllowed(graph: Graph): boolean {
  const { model } = graph;
  if (!model) return true;
  const isPlain = !graph.events.some(({ needsEngine }) => needsEngine);
  if (isPlain && runsInKnownOrder(graph)) return true;
  if (!graph.saturate()) return false;
  if (isPlain && runsInKnownOrder(graph)) return true;
  return findMemoryOrder(questionOf(record(graph.threads), model, graph.finals)) !== undefined;
}

/** Tries for a memory order without going back: a store waits until the last one has been read. */
function runsInKnownOrder({ events, order }: Graph): boolean {
  const done = new Array<number>((events.length + 31) >> 5).fill(0);
  const current = new Map<Cell, Writing>();
  const isDone = ({ id }: Event): boolean => (done[id >> 5] & (1 << id)) !== 0;
  const mayOverwrite = ({ cell, store }: Writing): boolean => {
    const old = current.get(cell) ?? cell.writings[0];
    return cell.readings.every((reading) => {
      if (reading.source !== old) return true;
      const holder = reading.load.thread === store.thread ? undefined : pairedStore(reading);
      return isDone(holder ?? reading.load);
    });
  };
  const waiting = events.slice();
  for (let left = waiting.length + 1; waiting.length < left;) {
    left = waiting.length;
    let kept = 0;
    for (const event of waiting) {
      const [writing] = event.writings;
      if (order.isPreceded(event.id, done) && (!writing || mayOverwrite(writing))) {
        done[event.id >> 5] |= 1 << event.id;
        if (writing) current.set(writing.cell, writing);
      } else waiting[kept++] = event;
    }
    waiting.length = kept;
  }
  return waiting.length === 0;
}

/** What the engine is asked. Each piece that loads has its source. */
export interface Question {
  pieces: History;
  sources: Sources;
  problem: LoweredProblem;
}

export function questionOf(
  { history, events, operations }: Recording,
  model: MemoryOrderModel,
  finals: readonly Writing[],
): Question {
  const lowered = new Lowered(history, model);
  const { pieces, firstPieces } = lowered.events;
  const firstPieceOf: number[] = [];
  let next = 0;
  events.forEach((event, index) => {
    const isSameOperation = index > 0 && operations[events[index - 1].id] === operations[event.id];
    if (isSameOperation && !model.splitsAtomics) next--;
    firstPieceOf[event.id] = firstPieces[next++];
  });
  const pieceOf = (writing: Writing): number =>
    writing.store === START
      ? INITIAL
      : firstPieceOf[writing.store.id] + writing.store.writings.indexOf(writing);
  const ofRead = new Int32Array(pieces.length).fill(NONE);
  for (const { id, readings } of events) {
    readings.forEach(({ source }, index) => {
      ofRead[firstPieceOf[id] + index] = pieceOf(source as Writing);
    });
  }
  const ofFinal = new Map<number, number>();
  for (const last of finals.map(pieceOf)) {
    if (last !== INITIAL) ofFinal.set(pieces.columns.addresses[last], last);
  }
  const sources = { ofRead, ofFinal, openReads: [], openFinals: [], unwritten: undefined };
  return { pieces, sources, problem: lowered.problem(sources) };
}

/** The pieces in an order that the model allows, if there is one. */
export function findMemoryOrder({ pieces, sources, problem }: Question): number[] | undefined {
  const portfolio = finish(Portfolio.start(problem));
  finish(portfolio.work(() => false));
  let solution = portfolio.solution();
  if (solution?.solved && problem.holds) {
    const open = openProblemOf(pieces, sources, problem);
    solution = finish(mendOrder(open, solution.order, { conflicts: 0 }));
  }
  return solution?.solved ? [...solution.order].filter((node) => node < pieces.length) : undefined;
}
