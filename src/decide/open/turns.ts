import { LimitReached, type Task } from "../../base/task.js";
import { SWITCHED_OFF } from "../../engine/methods.js";
import type { Solution } from "../../engine/problem.js";
import type { Outcome } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import { countOpenPairs } from "../../engine/saturation/write-pairs.js";
import type { SolverName } from "../../engine/settings.js";
import { solveResidual } from "../../engine/solvers/solve.js";
import type { History } from "../../history/history.js";
import type { Lowered } from "../lowering/lowered.js";
import type { Sources } from "../sources.js";
import { outcomeOf } from "../violation.js";
import { encodeOpenProblem } from "./encode.js";
import { fitted, steadyOrder } from "./guesses.js";
import { suitsMachine } from "./machine.js";
import { narrow, type Narrowed, type Narrowing } from "./narrow.js";
import type { OpenProblem } from "./open-problem.js";
import { firstPatience, Repair } from "./repair.js";
import { StateSearch } from "./state-search.js";
import { onGivenSources, refutedByNarrowing } from "./violations.js";
import { OPEN } from "./tuning.js";

interface Search {
  /** Goes on from its last turn, until it has spent `patience` steps without getting further. */
  work(patience: number, isNeedless: () => boolean): Task<Solution | undefined>;
}

/** The strategy `wsc+enum`: narrows the choices by saturation, and hands the rest to a solver. */
export async function decideBySolver(lowered: Lowered, given: Sources, run: Run): Promise<Outcome> {
  const narrowing = await run.perform("saturation", narrow(lowered, given));
  return afterNarrowing(lowered.pieces, given, narrowing, async (narrowed) => {
    const { problem } = narrowed;
    run.stats.openPairs = await run.perform("saturation", countOpenPairs(problem, problem.order));
    return solve(narrowed, run.settings.solver, run);
  }) as Promise<Outcome>;
}

/**
 * Narrows the choices, and has further searches take turns with those that have begun. So does
 * `follow`, and once that says true there is no outcome.
 */
export async function narrowAndTakeTurns(
  begun: Repair[],
  follow: () => Promise<boolean>,
  { history, sources, problem }: OpenProblem,
  narrowOnce: () => Promise<Narrowing>,
  run: Run,
): Promise<Outcome | undefined> {
  const refutation = begun.find(({ solution }) => solution)?.solution;
  if (refutation && (run.verdictOnly || problem.size > OPEN.mostNodesToRefuteTwice))
    return onGivenSources(outcomeOf(history, sources, refutation), sources, sources);
  return afterNarrowing(history, sources, await narrowOnce(), async (narrowed) => {
    if (refutation) return refutation;
    const steady = steadyOrder(narrowed.problem);
    const guess = (await run.perform("search", fitted(narrowed.problem, steady))) as Int32Array;
    const fresh: [string, () => Search | false][] = [
      ["states", () => suitsMachine(narrowed) && new StateSearch(narrowed, guess, run.stats)],
      [
        "mend at the front",
        () => new Repair(narrowed, guess.slice(), run.stats, { staysAtFront: true }),
      ],
      ["mend a steady pace", () => new Repair(narrowed, guess.slice(), run.stats)],
    ];
    const started = fresh.flatMap(([name, start]) => (!SWITCHED_OFF.has(name) && start()) || []);
    const searches = [...started, ...begun];
    return takeTurns(searches, follow, narrowed, run);
  });
}

async function afterNarrowing(
  pieces: History,
  given: Sources,
  narrowing: Narrowing,
  complete: (narrowed: Narrowed) => Promise<Solution | undefined>,
): Promise<Outcome | undefined> {
  if (narrowing.state !== "open") return refutedByNarrowing(pieces, narrowing, given);
  const { narrowed, sources } = narrowing;
  const solution = await complete(narrowed);
  return solution && onGivenSources(outcomeOf(pieces, sources, solution), given, sources);
}

/** Each search gets twice the patience of its last turn. Z3 runs in a thread of its own. */
async function takeTurns(
  searches: Search[],
  follow: () => Promise<boolean>,
  narrowed: Narrowed,
  run: Run,
): Promise<Solution | undefined> {
  const stop = new AbortController();
  let solving: Promise<unknown> | undefined;
  let answer: { solution: Solution } | { error: unknown } | undefined;
  try {
    for (let turn = 0; ; turn++) {
      if (turn === OPEN.turnsBeforeSolver && !SWITCHED_OFF.has("z3 beside")) {
        solving = solve(narrowed, "z3", run, stop).then(
          (solution) => (answer = { solution }),
          (error) => error instanceof LimitReached || (answer = { error }),
        );
      }
      for (const search of searches) {
        const work = search.work(
          firstPatience(narrowed.problem) * 2 ** turn,
          () => answer !== undefined,
        );
        const solution = await run.perform("search", work);
        if (solution) return solution;
        if (answer && "error" in answer) throw answer.error;
        if (answer) return answer.solution;
      }
      if (await follow()) return undefined;
    }
  } finally {
    stop.abort();
    await solving;
  }
}

async function solve(
  narrowed: Narrowed,
  solver: SolverName,
  run: Run,
  stop?: AbortController,
): Promise<Solution> {
  return solveResidual(await run.perform("solver", encodeOpenProblem(narrowed)), solver, run, stop);
}
