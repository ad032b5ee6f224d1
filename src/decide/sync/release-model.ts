import type { History } from "../../history/history.js";
import { RMW } from "../../history/kinds.js";
import type { Sources } from "../sources.js";
import type { Violation } from "../../engine/result.js";
import { LimitReached, type Task } from "../../base/task.js";
import type { Procedure } from "../procedure.js";
import { validateSynchronisation } from "./synchronisation.js";
import { PropagationGraph } from "./propagation-graph.js";
import { findStoreOrder } from "./propagation-search.js";
import { describeRefutation } from "./propagation-violation.js";
import { deadlinesOf, ReleaseOrder } from "./release-order.js";
import { findStaleLoad } from "./stale-loads.js";

/** A model in which a store reaches the threads one at a time, and a release waits until it has. */
export function releaseModel(releaseWaitsFor: "all" | "critical section"): Procedure {
  const sectionOnly = releaseWaitsFor === "all" ? 0 : RMW;
  return {
    validate: validateSynchronisation,
    async decide(history, sources, run) {
      const deadlines = await run.timed("prepare", () => deadlinesOf(history, sectionOnly));
      const graph = await run.perform("prepare", PropagationGraph.of(history, sources, deadlines));
      const refutation = await run.perform("search", findStoreOrder(graph, run.stats));
      if (!refutation) return { verdict: "consistent" };
      const violation =
        (await run.perform("search", findPlainViolation(history, sources, sectionOnly))) ??
        describeRefutation(graph, refutation);
      return { verdict: "inconsistent", stage: "search", violation };
    },
  };
}

/** Most violations are one stale load, which is easier to follow than what the search found. */
function* findPlainViolation(
  history: History,
  sources: Sources,
  sectionOnly: number,
): Task<Violation | undefined> {
  try {
    const order = yield* ReleaseOrder.of(history, sectionOnly);
    return Array.isArray(order) ? undefined : yield* findStaleLoad(history, sources, order);
  } catch (error) {
    // The verdict stands even if the clocks do not fit.
    if (error instanceof LimitReached) return undefined;
    throw error;
  }
}
