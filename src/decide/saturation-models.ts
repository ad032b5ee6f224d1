import { saturateCcm } from "../engine/saturation/ccm.js";
import { runSaturation, type SaturationRules } from "../engine/saturation/saturation.js";
import { saturateWsc } from "../engine/saturation/wsc.js";
import { scProblem } from "./admit.js";
import type { Procedure } from "./procedure.js";
import { validateSynchronisation } from "./sync/synchronisation.js";
import { refuted } from "./violation.js";

/** Allows a history when some rules find no cycle in its SC problem. */
function bySaturation(rules: SaturationRules): Procedure {
  return {
    validate: validateSynchronisation,
    async decide(history, sources, run) {
      const problem = await run.timed("prepare", () => scProblem(history, sources));
      const saturation = await runSaturation(rules, problem, run);
      if (saturation.consistent) return { verdict: "consistent" };
      return refuted(history, sources, "saturation", saturation.refutation);
    },
  };
}

export const wsc = bySaturation(saturateWsc);
export const ccm = bySaturation(saturateCcm);
