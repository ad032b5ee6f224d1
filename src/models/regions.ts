import type { KindName } from "../history/kinds.js";
import { compileRules, FENCES } from "./language.js";
import { MEMORY_OPERATIONS, type Model, type ThreadRules } from "./model.js";

/**
 * A model with one memory order in which a region's accesses take effect together, at its `begin`
 * or its `end`. Its stores do so at the `end`, and only the last one to each address is seen.
 */
export interface RegionModel extends Model, ThreadRules {
  /** The class of access that the rules take each end of a region for. */
  countsAs: Record<"begin" | "end", number>;
  loadsAt: "begin" | "end";
  /** These are an input error inside a region. */
  notInRegions?: readonly KindName[];
}

/** What both region models keep of program order: the same as TSO, which is what they extend. */
export const TSO_WITH_REGIONS: Model & ThreadRules = {
  operations: [...MEMORY_OPERATIONS, "begin", "end"],
  forwarding: true,
  keeps: compileRules({
    "a load precedes all that follows": { earlier: "load", later: "access" },
    "stores stay in order": { earlier: "store", later: "store" },
    ...FENCES,
  }),
};
