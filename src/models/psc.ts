import { MEMORY_OPERATIONS, SYNCHRONISATION_OPERATIONS, type Model } from "./model.js";

/** PSC: as release consistency, but the release of a lock waits only for its critical section. */
export const psc: Model = { operations: [...MEMORY_OPERATIONS, ...SYNCHRONISATION_OPERATIONS] };
