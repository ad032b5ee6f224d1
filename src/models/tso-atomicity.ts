import { TSO_WITH_REGIONS, type RegionModel } from "./regions.js";
import { LOAD, STORE } from "./rules.js";

/** TSO-atomicity: a region acts like one wide load and then one wide store. */
export const tsoAtomicity: RegionModel = {
  ...TSO_WITH_REGIONS,
  countsAs: { begin: LOAD, end: STORE },
  loadsAt: "begin",
  notInRegions: ["fence", "rmw"],
};
