import { LOAD } from "./rules.js";
import type { SynchronisedModel } from "./synchronised.js";

/** Titanium consistency: threads may see racing stores in different orders, up to a barrier. */
export const titanium: SynchronisedModel = {
  operations: ["read", "write", "acquire", "release", "barrier"],
  locksOrder: "all locations",
  releaseAlsoWaitsFor: LOAD,
  axioms: ["no stale load", "a view for each thread"],
};
