import type { SynchronisedModel } from "./synchronised.js";

/** Location consistency: each location is judged alone, and only its own lock orders it. */
export const lc: SynchronisedModel = {
  operations: ["read", "write", "fence", "acquire", "release"],
  locksOrder: "their own location",
  axioms: ["no stale load", "no load before issue"],
};
