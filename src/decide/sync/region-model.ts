import { groupByKey, ranksOf } from "../../base/arrays.js";
import { solve } from "../schedule.js";
import type { Procedure } from "../procedure.js";
import type { RegionModel } from "../../models/regions.js";
import { forbidInside } from "./nesting.js";
import { RegionProblem } from "./region-problem.js";
import { describeRefutation } from "./region-violation.js";
import { findLeak, Units } from "./regions.js";

export function regionProcedure(model: RegionModel, name: string): Procedure {
  return {
    validate: (history) => forbidInside(history, "region", model.notInRegions ?? [], name),
    async decide(history, sources, run) {
      const units = await run.timed("prepare", () => new Units(history));
      const leak = await run.timed("prepare", () => findLeak(units, sources));
      if (leak) return { verdict: "inconsistent", stage: "prepare", violation: leak };
      const regions = new RegionProblem(units, sources, model);
      const solution = await solve(await run.perform("prepare", regions.build()), run);
      if (solution.solved)
        return { verdict: "consistent", witness: witnessOf(regions, solution.order) };
      const violation = describeRefutation(regions, solution.refutation);
      return { verdict: "inconsistent", stage: solution.stage, violation };
    },
  };
}

/** The operations in the order of their points, and in program order at each point. */
function witnessOf(regions: RegionProblem, order: Int32Array): number[] {
  const places = ranksOf(order);
  const keys = regions.units.unitOf.map((_, id) => places[regions.pointOf(id)]);
  return Array.from(groupByKey(keys, order.length).members);
}
