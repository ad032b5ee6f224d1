import type { OrderingProblem } from "../problem.js";
import type { Run } from "../run.js";
import type { Saturation, SaturationRules } from "./saturation.js";
import { countOpenPairs, countWritePairs } from "./write-pairs.js";

/** Saturates as a stage of a check, and notes the write pairs left open. */
export async function runSaturation(
  rules: SaturationRules,
  problem: OrderingProblem,
  run: Run,
): Promise<Saturation> {
  run.stats.openPairs = countWritePairs(problem);
  const saturation = await run.perform("saturation", rules(problem));
  run.stats.openPairs = saturation.consistent
    ? await run.perform("saturation", countOpenPairs(problem, saturation.storeOrder))
    : 0;
  return saturation;
}
