import type { Graph } from "../graph.js";
import type { OrderingProblem, Refutation } from "../problem.js";
import type { Run } from "../run.js";
import type { Task } from "../../base/task.js";
import { countOpenPairs, countWritePairs } from "./write-pairs.js";

/** What a set of saturation rules makes of an ordering problem. */
export type Saturation =
  | {
      consistent: true;
      /** The problem with the derived edges, and maybe more junctions. Its solutions are the same. */
      problem: OrderingProblem;
      /** The rules order one write before another to its address when this graph has a path. */
      storeOrder: Graph;
    }
  | { consistent: false; refutation: Refutation };

export type SaturationRules = (problem: OrderingProblem) => Task<Saturation>;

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
