import { TSO_WITH_REGIONS, type RegionModel } from "./regions.js";
import { LOAD, STORE } from "./rules.js";

/** Atomicity: a region loads and stores at one point, which keeps its place as an atomic does. */
export const atomicity: RegionModel = {
  ...TSO_WITH_REGIONS,
  countsAs: { begin: LOAD | STORE, end: LOAD | STORE },
  loadsAt: "end",
};
