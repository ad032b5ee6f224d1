import { MEMORY_OPERATIONS, type Model } from "./model.js";

/** TSO-atomicity: TSO, where a region acts like one wide load and then one wide store. */
export const tsoAtomicity: Model = { operations: [...MEMORY_OPERATIONS, "begin", "end"] };
