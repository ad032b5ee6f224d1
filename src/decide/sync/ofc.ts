import type { History } from "../../history/history.js";
import { BARRIER, SIGNAL, WAIT } from "../../history/kinds.js";
import type { Procedure } from "../procedure.js";
import { decideBy } from "./decide-by.js";
import { checkLocations } from "./location-order.js";
import { forbidInside } from "./nesting.js";

export const procedure: Procedure = {
  validate(history: History): void {
    forbidInside(history, "critical section", [SIGNAL, WAIT, BARRIER], "ofc");
  },
  decide: decideBy("saturation", checkLocations),
};
