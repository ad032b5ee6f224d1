import { NONE, type History } from "../history/history.js";
import { READ, WRITE } from "../history/kinds.js";
import type { Edge, Outcome, Stage, Violation } from "../engine/result.js";
import type { Refutation, Solution } from "../engine/problem.js";
import type { Run } from "../engine/run.js";
import { liftedFrom } from "./lowering/lift.js";
import type { Lowered } from "./lowering/lowered.js";
import { Pieces } from "./lowering/pieces.js";
import type { Sources } from "./sources.js";

const LINES_NAMED = 8;

/** A solution of a history's problem, in terms of the history: without the junctions. */
export function outcomeOf(history: History, sources: Sources, solution: Solution): Outcome {
  if (!solution.solved) return refuted(history, sources, solution.stage, solution.refutation);
  return { verdict: "consistent", witness: operationsIn(solution.order, history.length) };
}

/** The same in terms of the history that was lowered, and with a witness only if one is wanted. */
export function outcomeIn(
  lowered: Lowered,
  sources: Sources,
  solution: Solution,
  run: Run,
): Outcome {
  if (solution.solved && !run.needsWitness) return { verdict: "consistent" };
  return liftedFrom(lowered, outcomeOf(lowered.pieces, sources, solution));
}

/** For a refutation that rests on a choice among repeated values. */
export function noOrder(operations: number[]): Violation {
  const message = "whichever stores the repeated values came from, no order of the stores fits";
  return { kind: "no-order", message, operations };
}

function operationsIn(order: Int32Array, length: number): number[] {
  const ids = new Array<number>(length);
  for (let index = 0, count = 0; index < order.length; index++) {
    if (order[index] < length) ids[count++] = order[index];
  }
  return ids;
}

export function refuted(
  history: History,
  sources: Sources,
  stage: Stage,
  refutation: Refutation,
): Outcome {
  return { verdict: "inconsistent", stage, violation: violationOf(history, sources, refutation) };
}

function violationOf(history: History, sources: Sources, refutation: Refutation): Violation {
  const ids = new Set(refutation.nodes.filter((node) => node < history.length));
  addTimeGivers(history, ids);
  for (const id of ids) if (sources.ofRead[id] >= 0) ids.add(sources.ofRead[id]);
  const operations = [...ids].sort((left, right) => left - right);
  if (!refutation.cycle) {
    return { kind: "no-order", message: "every order of the stores leads to a cycle", operations };
  }
  const cycle = contract(history, refutation.cycle);
  return { kind: "cycle", message: describeCycle(history, cycle), operations, cycle };
}

/** An operation with no request time may owe a dependency to the last one before it that has. */
function addTimeGivers({ columns }: History, ids: Set<number>): void {
  const { threads, threadIds, requestTimes } = columns;
  if (!requestTimes) return;
  const lastTimed = new Int32Array(threadIds.length).fill(NONE);
  for (let id = 0; id < threads.length; id++) {
    if (requestTimes[id] !== NONE) lastTimed[threads[id]] = id;
    else if (lastTimed[threads[id]] !== NONE && ids.has(id)) ids.add(lastTimed[threads[id]]);
  }
}

/** Joins the edges that meet at a junction, or in the middle of a stretch of program order. */
function contract(history: History, cycle: Edge[]): Edge[] {
  const { kinds } = history.columns;
  const joins = (before: Edge, after: Edge): boolean => {
    if (after.from >= history.length) return true;
    // Under a weak model, a store may be ordered before later operations only through such a load.
    const needed = kinds[before.from] === WRITE && (kinds[after.from] & READ) !== 0;
    const sameAddress =
      history.columns.addresses[before.from] === history.columns.addresses[after.from];
    return (
      before.reason === "program-order" &&
      after.reason === before.reason &&
      !(needed && sameAddress)
    );
  };
  const first = cycle.findIndex((edge, index) => !joins(cycle.at(index - 1) as Edge, edge));
  const contracted: Edge[] = [];
  for (const edge of [...cycle.slice(first), ...cycle.slice(0, first)]) {
    const last = contracted.at(-1);
    if (last && joins(last, edge)) last.to = edge.to;
    else contracted.push({ ...edge });
  }
  return contracted;
}

function describeCycle(history: History, cycle: Edge[]): string {
  const [{ from, reason }] = cycle;
  if (cycle.length === 1 && reason === "final-value") {
    return `${history.where(from)} overwrites the initial value, yet that is the final value`;
  }
  // The pieces of one access have one name.
  const moves = cycle.filter((edge) => history.where(edge.from) !== history.where(edge.to));
  const named = history instanceof Pieces && moves.length > 0 ? moves : cycle;
  const steps = named.slice(0, LINES_NAMED).map((edge) => history.where(edge.from));
  if (named.length > LINES_NAMED) steps.push(`${named.length - LINES_NAMED} more`);
  return `each of these must come before the next: ${[...steps, steps[0]].join(", ")}`;
}
