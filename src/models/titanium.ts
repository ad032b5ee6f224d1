import { WRITE } from "../history/kinds.js";
import type { ProcedureModel } from "./model.js";
import { decideBy } from "./sync/decide-by.js";
import { ReleaseOrder } from "./sync/release-order.js";
import { findStaleLoad } from "./sync/stale-loads.js";
import { cycleViolation, DEADLOCK } from "./sync/steps.js";
import { findBrokenView } from "./sync/views.js";
import { validateSynchronisation } from "./synchronisation.js";

/**
 * Titanium consistency: each thread sees the stores to a location in an order of its own. A lock
 * passes on the stores of its critical sections; a barrier passes on all, and makes threads agree.
 */
export const model: ProcedureModel = {
  operations: ["read", "write", "acquire", "release", "barrier"],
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
