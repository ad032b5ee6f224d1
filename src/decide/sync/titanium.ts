import { WRITE } from "../../history/kinds.js";
import type { Procedure } from "../procedure.js";
import { decideBy } from "./decide-by.js";
import { ReleaseOrder } from "./release-order.js";
import { findStaleLoad } from "./stale-loads.js";
import { cycleViolation, DEADLOCK } from "./steps.js";
import { findBrokenView } from "./views.js";
import { validateSynchronisation } from "./synchronisation.js";

export const procedure: Procedure = {
  validate: validateSynchronisation,
  decide: decideBy("saturation", function* (history, sources) {
    const order = yield* ReleaseOrder.of(history, WRITE);
    if (Array.isArray(order)) return cycleViolation(history, sources.ofRead, DEADLOCK, order);
    return (
      (yield* findStaleLoad(history, sources, order)) ??
      (yield* findBrokenView(history, sources, order))
    );
  }),
};
