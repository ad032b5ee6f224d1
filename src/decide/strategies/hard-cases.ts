import type { OrderingProblem, Refutation, Solution } from "../../engine/problem.js";
import { restrict } from "../../engine/restrict.js";
import type { Run } from "../../engine/run.js";
import { LimitReached } from "../../base/task.js";
import { runSaturation } from "../../engine/saturation/run-saturation.js";
import { saturateWsc } from "../../engine/saturation/wsc.js";
import { Portfolio } from "../../engine/search/portfolio.js";
import { saturationSteps, searchUntil } from "./searching.js";
import { AUTO } from "../../engine/tuning.js";

/** Turns the search's refutation into one cycle, where wSC finds one. */
export async function findCycle(
  whole: OrderingProblem,
  refutation: Refutation,
  run: Run,
): Promise<Solution> {
  const part =
    saturationSteps(whole) > AUTO.cheapSaturationSteps
      ? restrict(whole, refutation.nodes)
      : undefined;
  try {
    const saturation = await run.perform("saturation", saturateWsc(part?.problem ?? whole));
    if (!saturation.consistent) {
      const found = part?.lift(saturation.refutation) ?? saturation.refutation;
      return { solved: false, stage: "saturation", refutation: found };
    }
  } catch (error) {
    // The verdict is known already, so a limit costs only the cycle.
    if (!(error instanceof LimitReached)) throw error;
  }
  return { solved: false, stage: "search", refutation };
}

/** The first sweeps derive nearly all that saturation does, at a small part of its cost. */
async function searchAfterFirstSweeps(
  problem: OrderingProblem,
  run: Run,
): Promise<Solution | undefined> {
  const saturation = await run.perform("saturation", saturateWsc(problem, AUTO.firstSweeps));
  if (!saturation.consistent)
    return { solved: false, stage: "saturation", refutation: saturation.refutation };
  const portfolio = await run.perform("search", Portfolio.start(saturation.problem));
  return searchUntil(() => portfolio.search.steps > saturationSteps(problem), portfolio, run);
}

/** Saturates, searches again, and hands over to Z3 if that stalls and Z3 can take the problem. */
export async function saturateAndSolve(problem: OrderingProblem, run: Run): Promise<Solution> {
  const isDear = saturationSteps(problem) > AUTO.cheapSaturationSteps;
  const early = isDear ? await searchAfterFirstSweeps(problem, run) : undefined;
  if (early) return early;
  const saturation = await runSaturation(saturateWsc, problem, run);
  if (!saturation.consistent) {
    return { solved: false, stage: "saturation", refutation: saturation.refutation };
  }
  const portfolio = await run.perform("search", Portfolio.start(saturation.problem));
  const stalls = (): boolean =>
    portfolio.search.conflicts - portfolio.conflictsAtRecord >
    AUTO.conflictsInStall + AUTO.stallConflictsPerNode * problem.size;
  const solution = await searchUntil(stalls, portfolio, run);
  if (solution) return solution;
  try {
    const { completeWithSolver } = await import("./enum.js");
    return await completeWithSolver(saturation.problem, saturation.storeOrder, "z3", run);
  } catch (error) {
    if (!(error instanceof LimitReached) || error.limit === "timeout") throw error;
  }
  return (await searchUntil(() => false, portfolio, run)) as Solution;
}
