import type { Model } from "./model.js";

/**
 * Titanium consistency: each thread sees the stores to a location in an order of its own. A lock
 * passes on the stores of its critical sections; a barrier passes on all, and makes threads agree.
 */
export const titanium: Model = { operations: ["read", "write", "acquire", "release", "barrier"] };
