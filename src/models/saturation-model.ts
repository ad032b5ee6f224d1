import { refuted } from "../problem/violation.js";
import { runSaturation } from "../saturation/run-saturation.js";
import type { SaturationRules } from "../saturation/saturation.js";
import type { ProcedureModel } from "./model.js";
import { model as sc } from "./sc.js";

/** A model that allows a history when some rules find no cycle in its SC problem. */
export function saturationModel(rules: SaturationRules): ProcedureModel {
  return {
    operations: sc.operations,
    validate: sc.validate,
    async decide(history, sources, run) {
      const problem = await run.timed("prepare", () => sc.problem(history, sources));
      const saturation = await runSaturation(rules, problem, run);
      if (saturation.consistent) return { verdict: "consistent" };
      return refuted(history, sources, "saturation", saturation.refutation);
    },
  };
}
