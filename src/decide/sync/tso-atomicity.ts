import { FENCE, RMW } from "../../history/kinds.js";
import type { Procedure } from "../procedure.js";
import { forbidInside } from "./nesting.js";
import { regionModel } from "./region-model.js";

export const procedure: Procedure = {
  ...regionModel("two points"),
  validate: (history) => forbidInside(history, "region", [FENCE, RMW], "tso-atomicity"),
};
