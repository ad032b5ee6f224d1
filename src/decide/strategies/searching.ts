import type { OrderingProblem, Solution } from "../../engine/problem.js";
import type { Run } from "../../engine/run.js";
import type { Portfolio } from "../../engine/search/portfolio.js";
import { AUTO } from "./tuning.js";

/** Roughly what wSC saturation costs, in steps of the search. */
export function saturationSteps({ size, chainCount }: OrderingProblem): number {
  const { fixed, perNode, perCell } = AUTO.saturationSteps;
  return fixed + size * (perNode + perCell * chainCount);
}

/** Searches as a stage of a check. There is no solution yet if `pause` ended it. */
export async function searchUntil(
  pause: () => boolean,
  portfolio: Portfolio,
  run: Run,
): Promise<Solution | undefined> {
  const { search } = portfolio;
  const conflictsBefore = search.conflicts;
  try {
    await run.perform("search", portfolio.work(pause));
  } finally {
    run.stats.conflicts += search.conflicts - conflictsBefore;
  }
  return portfolio.solution();
}
