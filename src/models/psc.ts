import { MEMORY_OPERATIONS, SYNCHRONISATION_OPERATIONS } from "./model.js";
import { NO_ACCESS, type SynchronisedModel } from "./synchronised.js";

/** PSC: as release consistency, but the release of a lock waits only for its critical section. */
export const psc: SynchronisedModel = {
  operations: [...MEMORY_OPERATIONS, ...SYNCHRONISATION_OPERATIONS],
  locksOrder: "all locations",
  releaseAlsoWaitsFor: NO_ACCESS,
  axioms: ["no stale load", "one order of stores"],
};
