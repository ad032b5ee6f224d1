import type { Outcome } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import { countOpenPairs } from "../../engine/saturation/write-pairs.js";
import type { SolverName } from "../../engine/settings.js";
import { solveResidual } from "../../engine/solvers/solve.js";
import type { History } from "../../history/history.js";
import type { Lowered } from "../lowering/lowered.js";
import type { Sources } from "../sources.js";
import { outcomeOf, refuted } from "../violation.js";
import { encodeOpenProblem } from "./encode.js";
import { narrow, type Narrowing } from "./narrow.js";
import { onGivenSources, staleFinalValue, staleLoad } from "./violations.js";

/** Narrows the choices by saturation, and hands the rest to a solver. `stop` ends the solver. */
export async function decideBySolver(
  lowered: Lowered,
  given: Sources,
  solver: SolverName,
  run: Run,
  stop?: AbortController,
): Promise<Outcome> {
  const narrowing = await run.perform("saturation", narrow(lowered, given));
  if (narrowing.state !== "open") return violationOf(lowered.pieces, narrowing, given);
  const { narrowed, sources } = narrowing;
  const { problem } = narrowed;
  run.stats.openPairs = await run.perform("saturation", countOpenPairs(problem, problem.order));
  const residual = await run.perform("solver", encodeOpenProblem(narrowed));
  const solution = await solveResidual(residual, solver, run, stop);
  return onGivenSources(outcomeOf(lowered.pieces, sources, solution), given, sources);
}

/** Undefined if narrowing alone does not refute the history. */
export async function refuteByNarrowing(
  lowered: Lowered,
  given: Sources,
  run: Run,
): Promise<Outcome | undefined> {
  const narrowing = await run.perform("saturation", narrow(lowered, given));
  return narrowing.state === "open" ? undefined : violationOf(lowered.pieces, narrowing, given);
}

function violationOf(
  history: History,
  narrowing: Exclude<Narrowing, { state: "open" }>,
  given: Sources,
): Outcome {
  switch (narrowing.state) {
    case "no-source":
      return staleLoad(history, { read: narrowing.read, missed: narrowing.seenWrites, chain: [] });
    case "no-final":
      return staleFinalValue(history, narrowing.address, narrowing.lastWrites);
    case "cycle": {
      const { sources, refutation } = narrowing;
      return onGivenSources(refuted(history, sources, "saturation", refutation), given, sources);
    }
  }
}
