import { SYNCHRONISATION_OPERATIONS, type Model } from "./model.js";

/**
 * Order-free consistency: program order, signals, barriers and its own lock order the events of a
 * location. A load returns any store that neither follows it nor is overwritten before it.
 */
export const ofc: Model = { operations: ["read", "write", "fence", ...SYNCHRONISATION_OPERATIONS] };
