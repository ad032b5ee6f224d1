import { ranksOf } from "../../base/arrays.js";
import { lifted } from "../../decide/lowering/lift.js";
import { EdgeList, PROGRAM_ORDER } from "../../engine/graph.js";
import type { History } from "../../history/history.js";
import type { Place } from "../../history/input-error.js";
import type { Operation } from "../../history/operations.js";
import type { MemoryOrderModel } from "../../models/model.js";
import type { Execution } from "../execution.js";
import { findMemoryOrder, questionOf, type Question } from "../graph/allowed.js";
import { START, type Event } from "../graph/events.js";
import { record } from "../graph/recording.js";
import type { Failure, RunStep } from "./result.js";

/** Of each thread, the events that one thread's last step rests on, by program order and sources. */
export function pastOf(threads: readonly Event[][], thread: number): Event[][] {
  const lengths = threads.map(() => 0);
  for (const needed = threads[thread].slice(-1); needed.length > 0;) {
    const last = needed.pop() as Event;
    while (last !== START && lengths[last.thread] <= last.position) {
      const { readings, partner, isHalfOfAtomic } = threads[last.thread][lengths[last.thread]++];
      for (const { source } of readings) if (source) needed.push(source.store);
      if (isHalfOfAtomic) needed.push(partner as Event);
    }
  }
  return threads.map((events, index) => events.slice(0, lengths[index]));
}

/** `places` is by thread and position. */
export function counterexampleOf(
  { graph, lastWritings }: Execution<unknown>,
  threads: Event[][],
  places: Place[][],
): Pick<Failure, "counterexample" | "steps"> {
  const recording = record(threads, [...lastWritings.values()]);
  const { history, events, operations } = recording;
  const question = questionOf(recording, graph.model as MemoryOrderModel, graph.finals);
  const order = history.length === 0 ? [] : plainestOrder(question);
  const ranks = ranksOf(order);
  const steps: RunStep[] = [];
  for (const { id: event, thread, position, partner } of events) {
    const id = operations[event];
    const operation = history.operation(id);
    const from = "from" in operation ? operation.from : undefined;
    const passes = lastPassed(history, ranks, id);
    steps[ranks[id]] ??= {
      id,
      thread,
      text: operationText(operation, partner !== undefined),
      ...(from !== undefined && { source: from === "init" ? from : ranks[from] }),
      ...(passes !== undefined && { passes }),
      ...places[thread][position],
    };
  }
  return { counterexample: history, steps };
}

/** The operations in a memory order that keeps as many neighbours in program order as it can. */
function plainestOrder({ pieces, sources, problem: given }: Question): number[] {
  const { threads } = pieces.columns;
  let problem = given;
  let order = findMemoryOrder({ pieces, sources, problem });
  const keepInOrder = (later: number[]): void => {
    const edges = EdgeList.of(problem.order);
    for (const piece of later) edges.add(piece - 1, piece, PROGRAM_ORDER);
    const stricter = { ...problem, order: edges.toGraph(problem.size) };
    const found = findMemoryOrder({ pieces, sources, problem: stricter });
    if (found) [problem, order] = [stricter, found];
    else if (later.length > 1) {
      keepInOrder(later.slice(0, later.length >> 1));
      keepInOrder(later.slice(later.length >> 1));
    }
  };
  keepInOrder([...threads.keys()].filter((piece) => threads[piece - 1] === threads[piece]));
  if (!order) throw new Error("the engine finds no memory order for a counterexample");
  const outcome = lifted({ verdict: "consistent", witness: order }, pieces);
  return (outcome as { witness: number[] }).witness;
}

function lastPassed(history: History, ranks: Int32Array, id: number): number | undefined {
  const isAccess = (other: number): boolean => history.operation(other).kind !== "fence";
  const { threads } = history.columns;
  for (let earlier = id - 1; threads[earlier] === threads[id]; earlier--) {
    if (ranks[earlier] > ranks[id] && isAccess(id) && isAccess(earlier)) return ranks[earlier];
  }
  return undefined;
}

function operationText(operation: Operation, isPaired: boolean): string {
  if (operation.kind === "fence") {
    const { pred, succ, variant } = operation;
    return `fence ${variant ?? (pred ? `${pred},${succ}` : "")}`.trim();
  }
  if (!("value" in operation)) return operation.kind;
  const { addr, value, acquire, release } = operation;
  const marks = `${acquire ? ", acquire" : ""}${release ? ", release" : ""}`;
  if (operation.kind === "rmw") return `rmw ${addr} == ${operation.old}, := ${value}${marks}`;
  if (operation.kind === "read")
    return `load${isPaired ? "-linked" : ""} ${addr} == ${value}${marks}`;
  return `store${isPaired ? "-conditional" : ""} ${addr} := ${value}${marks}`;
}
