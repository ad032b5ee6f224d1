import { MEMORY_OPERATIONS, SYNCHRONISATION_OPERATIONS } from "./model.js";
import { ACCESS } from "./rules.js";
import type { SynchronisedModel } from "./synchronised.js";

/** Release consistency: memory is coherent, and a release waits for all that is before it. */
export const rc: SynchronisedModel = {
  operations: [...MEMORY_OPERATIONS, ...SYNCHRONISATION_OPERATIONS],
  locksOrder: "all locations",
  releaseAlsoWaitsFor: ACCESS,
  axioms: ["no stale load", "one order of stores"],
};
