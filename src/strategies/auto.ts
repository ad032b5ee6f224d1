import type { OrderingProblem, Solution } from "../problem/problem.js";
import type { Run } from "../runtime/run.js";
import { countWritePairs } from "../saturation/write-pairs.js";
import { FAIR_STEPS, Portfolio } from "../search/portfolio.js";
import { saturationSteps, searchUntil } from "./searching.js";

/**
 * Searches first, since that alone settles most traces in a few steps for each operation. The
 * heavier methods are loaded only when the search has wasted a good part of what they would cost.
 */
export async function auto(problem: OrderingProblem, run: Run): Promise<Solution> {
  run.stats.openPairs = countWritePairs(problem);
  const portfolio = await run.perform("search", Portfolio.start(problem));
  const budget = saturationSteps(problem) / 4;
  const struggles = (): boolean => portfolio.search.steps - FAIR_STEPS * portfolio.record > budget;
  const solution = await searchUntil(struggles, portfolio, run);
  if (solution?.solved) return solution;
  const { findCycle, saturateAndSolve } = await import("./hard-cases.js");
  return solution ? findCycle(problem, solution.refutation, run) : saturateAndSolve(problem, run);
}
