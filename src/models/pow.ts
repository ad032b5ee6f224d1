import { compileRules, FENCES } from "./language.js";
import { MEMORY_OPERATIONS, type Model, type ThreadRules } from "./model.js";
import { RESPONSES, SAME_ADDRESS } from "./wmo.js";

/**
 * The POWER-like model of the Axe manual, in which a store may reach some threads before others.
 * A history is allowed if there are an order of the values of each address, and an order of the
 * operations that is total on fences, such that:
 *
 * - each thread sees the values of an address in their order, and an atomic's two are adjacent;
 * - operations keep each pair that a rule below names, and a load follows its store;
 * - no value that a thread saw before a fence is newer than one that a thread sees after a later
 *   fence, or after the response to a later load;
 * - with a global clock, a fence follows those of other threads that were answered before it began.
 */
export const pow: Model & ThreadRules = {
  operations: MEMORY_OPERATIONS,
  takesRepeatedValues: true,
  forwarding: false,
  splitsAtomics: true,
  keeps: compileRules({
    ...SAME_ADDRESS,
    ...FENCES,
    ...RESPONSES,
  }),
};
