import type { History } from "../history/history.js";
import { BARRIER, SIGNAL, WAIT } from "../history/kinds.js";
import type { ProcedureModel } from "./model.js";
import { decideBy } from "./sync/decide-by.js";
import { checkLocations } from "./sync/location-order.js";
import { forbidInside } from "./sync/nesting.js";
import { SYNCHRONISATION_OPERATIONS } from "./synchronisation.js";

/**
 * Order-free consistency: program order, signals, barriers and its own lock order the events of a
 * location. A load returns any store that neither follows it nor is overwritten before it.
 */
export const model: ProcedureModel = {
  operations: ["read", "write", "fence", ...SYNCHRONISATION_OPERATIONS],
  validate(history: History): void {
    forbidInside(history, "critical section", [SIGNAL, WAIT, BARRIER], "ofc");
  },
  decide: decideBy("saturation", checkLocations),
};
