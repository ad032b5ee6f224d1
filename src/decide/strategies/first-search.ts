import { SWITCHED_OFF } from "../../engine/methods.js";
import type { OrderingProblem, Solution } from "../../engine/problem.js";
import type { Run } from "../../engine/run.js";
import { countWritePairs } from "../../engine/saturation/write-pairs.js";
import { Portfolio } from "../../engine/search/portfolio.js";
import { saturationSteps, searchUntil } from "./searching.js";
import { AUTO } from "./tuning.js";

/**
 * Searches until that has wasted a good part of what saturation would cost. In a large problem, each
 * long stall first gets a saturation of just the part around it.
 */
export async function searchFirst(
  problem: OrderingProblem,
  run: Run,
): Promise<Solution | undefined> {
  run.stats.openPairs = countWritePairs(problem);
  const portfolio = await run.perform("search", Portfolio.start(problem));
  for (let reach: number = AUTO.firstStallReach, spent = 0; ;) {
    const size = 2 * reach * problem.threadCount;
    const cost =
      size > AUTO.largestStallShare * problem.size || SWITCHED_OFF.has("saturate near a stall")
        ? Infinity
        : AUTO.wasteBeforeStallSaturation * saturationSteps({ ...problem, size });
    const stalls = (): boolean =>
      portfolio.search.steps - Math.max(spent, portfolio.stepsAtRecord) > cost;
    const solution = await searchUntil(
      () => stalls() || saturationPays(problem, portfolio),
      portfolio,
      run,
    );
    if (solution || !stalls()) return solution;
    const refuted = await (
      await import("./stalls.js")
    ).refuteNearStall(problem, portfolio, reach, run);
    if (refuted) return refuted;
    // The next stall may be elsewhere, and no wider.
    if (spent > portfolio.stepsAtRecord) reach *= 2;
    spent = portfolio.search.steps;
  }
}

/** Whether the search is stuck, or would take longer than saturation to finish at its present pace. */
function saturationPays(
  problem: OrderingProblem,
  { search, record, stepsAtRecord }: Portfolio,
): boolean {
  const cost = saturationSteps(problem);
  const isDear = cost > AUTO.cheapSaturationSteps;
  const tolerated = cost * (isDear ? AUTO.wasteBeforeFirstSweeps : AUTO.wasteBeforeSaturation);
  if (search.steps < tolerated) return false;
  const stuck = search.steps - stepsAtRecord > tolerated;
  return stuck || search.steps * (problem.size - record) > cost * record;
}
