import type { KindName } from "../history/kinds.js";
import type { Rules } from "./rules.js";

export const MEMORY_OPERATIONS: readonly KindName[] = ["read", "write", "rmw", "fence"];

export const SYNCHRONISATION_OPERATIONS: readonly KindName[] = [
  "acquire",
  "release",
  "barrier",
  "signal",
  "wait",
];

export interface Model {
  /** The operations that have a meaning in the model. Any other is an input error. */
  operations: readonly KindName[];
  /** Whether it takes values that several writes could have given. If not, they are an error. */
  takesRepeatedValues?: boolean;
}

/** What a model keeps of each thread's program order: its preserved program order, ppo. */
export interface ThreadRules {
  keeps: Rules;
  // As in the table, which language.ts describes.
  forwarding: boolean;
  splitsAtomics?: boolean;
  forwardsByByte?: boolean;
}

/**
 * A history is allowed if its operations have one total order, the memory order, such that:
 *
 * - it keeps each pair that a rule names;
 * - each byte of a load comes from the last store to it among those before the load in that order
 *   and, with forwarding, those before it in its thread;
 * - no store of another thread lies between a store-conditional and the store that its load saw.
 */
export interface MemoryOrderModel extends Model, ThreadRules {
  hasMemoryOrder: true;
  /** Its rules let a store pass a load that it depends on, as only a user's do. */
  dropsDependencies?: boolean;
}
