import type { Model } from "./model.js";

/**
 * Location consistency: program order and its own lock order the events of a location. A load
 * returns a store that has been issued, and that no store before the load has overwritten.
 */
export const lc: Model = { operations: ["read", "write", "fence", "acquire", "release"] };
