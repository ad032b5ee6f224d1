import { MEMORY_OPERATIONS, SYNCHRONISATION_OPERATIONS, type Model } from "./model.js";

/** Release consistency: a release waits for every earlier access of its thread. */
export const rc: Model = { operations: [...MEMORY_OPERATIONS, ...SYNCHRONISATION_OPERATIONS] };
