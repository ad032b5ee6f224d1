import type { Graph } from "../../engine/graph.js";
import type { OrderingProblem, Solution, Strategy } from "../../engine/problem.js";
import type { Run } from "../../engine/run.js";
import { saturateCcm } from "../../engine/saturation/ccm.js";
import { runSaturation, type SaturationRules } from "../../engine/saturation/saturation.js";
import { countWritePairs } from "../../engine/saturation/write-pairs.js";
import { saturateWsc } from "../../engine/saturation/wsc.js";
import { searchFrontiers } from "../../engine/search/dbcop.js";
import { completeWithSolver } from "./enum.js";

type Completion = (problem: OrderingProblem, run: Run, storeOrder: Graph) => Promise<Solution>;

const enumerate: Completion = (problem, run, storeOrder) =>
  completeWithSolver(problem, storeOrder, run.settings.solver, run);

function saturateThen(rules: SaturationRules, complete: Completion): Strategy {
  return async (problem, run) => {
    const saturation = await runSaturation(rules, problem, run);
    if (saturation.consistent) return complete(saturation.problem, run, saturation.storeOrder);
    return { solved: false, stage: "saturation", refutation: saturation.refutation };
  };
}

// The four algorithms of Zennou et al., "Boosting Sequential Consistency Checking using Saturation".
export const wscEnum = saturateThen(saturateWsc, enumerate);
export const ccmEnum = saturateThen(saturateCcm, enumerate);
export const wscDbcop = saturateThen(saturateWsc, searchFrontiers);
export const dbcop: Strategy = (problem, run) => {
  run.stats.openPairs = countWritePairs(problem);
  return searchFrontiers(problem, run);
};
