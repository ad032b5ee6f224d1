import { LimitReached } from "../../base/task.js";
import type { Solution } from "../../engine/problem.js";
import type { Outcome } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import { countWritePairs } from "../../engine/saturation/write-pairs.js";
import type { Lowered } from "../lowering/lowered.js";
import { hasOpenSources } from "../sources.js";
import { auto } from "../strategies/auto.js";
import { outcomeOf } from "../violation.js";
import { fitted, loggedOrder, steadyOrder } from "./guesses.js";
import type { OpenProblem } from "./open-problem.js";
import { Repair } from "./repair.js";
import { findStaleLoad } from "./stale-load.js";
import { onGivenSources, staleLoad } from "./violations.js";

// In steps of the search.
const FIRST_PATIENCE = 2_000_000;
const PATIENCE_FOR_EACH_NODE = 4;
const PATIENCE_BEFORE_SOLVER = 64_000_000;
/** Up to this many nodes, saturation is worth a more telling violation. */
const MOST_NODES_TO_NARROW = 2000;

/** The strategy `auto` for an open problem. The cheapest method that is likely to do goes first. */
export async function settle(open: OpenProblem, lowered: Lowered, run: Run): Promise<Outcome> {
  const { history, sources, problem } = open;
  run.stats.openPairs = countWritePairs(problem);
  const repairs: Repair[] = [];
  const logged = loggedOrder(history);
  const guess = logged && (await run.perform("search", fitted(problem, logged)));
  if (guess) {
    repairs.push(new Repair(open, guess.slice(), true, run.stats));
    const patience = FIRST_PATIENCE + PATIENCE_FOR_EACH_NODE * problem.size;
    const solution = await run.perform("search", repairs[0].work(patience));
    if (solution?.solved) return outcomeOf(history, sources, solution);
  }

  // Without the open reads and the holds, the problem is one for the engine of unique values.
  const relaxed = await auto(problem, run);
  if (!relaxed.solved) return outcomeOf(history, sources, relaxed);
  const order = relaxed.order.filter((node) => node < problem.size);
  const stale = await run.perform(
    "saturation",
    findStaleLoad(open, lowered.events, guess ?? order),
  );
  if (stale) return staleLoad(history, stale);

  repairs.push(new Repair(open, order, false, run.stats));
  return takeTurns(repairs, open, lowered, run);
}

/** Each search gets twice the patience of its last turn. In the end Z3 joins in from its thread. */
async function takeTurns(
  repairs: Repair[],
  open: OpenProblem,
  lowered: Lowered,
  run: Run,
): Promise<Outcome> {
  const stop = new AbortController();
  let solving: Promise<void> | undefined;
  let solved: Outcome | undefined;
  const solve = async (): Promise<void> => {
    const { decideBySolver } = await import("./by-solver.js");
    try {
      solved = await decideBySolver(lowered, open.sources, "z3", run, stop);
    } catch (error) {
      if (!(error instanceof LimitReached || stop.signal.aborted)) throw error;
    }
  };
  try {
    for (let patience = FIRST_PATIENCE; ; patience *= 2) {
      if (patience >= PATIENCE_BEFORE_SOLVER) (solving ??= solve()).catch(() => {});
      for (const repair of repairs) {
        const work = repair.work(patience, () => solved !== undefined);
        const solution = await run.perform("search", work);
        if (solution) return await conclude(solution, open, lowered, run);
        if (solved) return solved;
      }
      if (patience > FIRST_PATIENCE) continue;
      const steady = await run.perform("search", fitted(open.problem, steadyOrder(open.problem)));
      if (steady) repairs.push(new Repair(open, steady, false, run.stats));
    }
  } finally {
    stop.abort();
    await solving?.catch(() => {});
  }
}

async function conclude(
  solution: Solution,
  { history, sources, problem }: OpenProblem,
  lowered: Lowered,
  run: Run,
): Promise<Outcome> {
  const outcome = outcomeOf(history, sources, solution);
  if (solution.solved || !hasOpenSources(sources)) return outcome;
  if (problem.size <= MOST_NODES_TO_NARROW && !run.verdictOnly) {
    const { refuteByNarrowing } = await import("./by-solver.js");
    const refuted = await refuteByNarrowing(lowered, sources, run);
    if (refuted) return refuted;
  }
  return onGivenSources(outcome, sources, sources);
}
