import type { Strategy } from "../problem/problem.js";
import type { Task } from "../runtime/task.js";
import { runSaturation } from "../saturation/run-saturation.js";
import { saturateWsc } from "../saturation/wsc.js";
import { LearningSearch } from "../search/learning.js";

export const auto: Strategy = async (problem, run) => {
  const saturation = await runSaturation(saturateWsc, problem, run);
  if (!saturation.consistent)
    return { solved: false, stage: "saturation", refutation: saturation.refutation };
  const search = new LearningSearch(saturation.problem);
  function* task(): Task<void> {
    while (!search.done) {
      search.advance(1 << 14);
      yield;
    }
  }
  await run.perform("search", task());
  run.stats.conflicts = search.conflicts;
  if (!search.refuted) return { solved: true, order: search.trail };
  return {
    solved: false,
    stage: "search",
    refutation: { nodes: search.clauses.nodesBehind(search.clauses.count - 1) },
  };
};
