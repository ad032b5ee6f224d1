import { SYNCHRONISATION_OPERATIONS } from "./model.js";
import type { SynchronisedModel } from "./synchronised.js";

/** Order-free consistency: as location consistency, but a store may be seen before it is issued. */
export const ofc: SynchronisedModel = {
  operations: ["read", "write", "fence", ...SYNCHRONISATION_OPERATIONS],
  locksOrder: "their own location",
  axioms: ["no stale load"],
  notInSections: ["signal", "wait", "barrier"],
};
