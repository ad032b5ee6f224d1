import { MEMORY_OPERATIONS, type Model } from "./model.js";

/** Atomicity: TSO, where a region loads and stores at one point that keeps its place like a fence. */
export const atomicity: Model = { operations: [...MEMORY_OPERATIONS, "begin", "end"] };
