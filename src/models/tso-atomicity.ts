import { FENCE, RMW } from "../history/kinds.js";
import type { ProcedureModel } from "./model.js";
import { forbidInside } from "./sync/nesting.js";
import { regionModel } from "./sync/region-model.js";

/** TSO-atomicity: TSO, where a region acts like one wide load and then one wide store. */
export const model: ProcedureModel = {
  ...regionModel("two points"),
  validate: (history) => forbidInside(history, "region", [FENCE, RMW], "tso-atomicity"),
};
