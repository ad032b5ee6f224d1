import { fromTable } from "./language.js";
import { rvwmo } from "./rvwmo.js";

/** The rest of RVWMO's rules order nothing that the two of Ztso do not. */
const STILL_NEEDED = /^rule (3|4|5|6|7|9|12):/;

/**
 * RVWMO with the Ztso extension: each load acts as a weak acquire, and each store as a weak release.
 * An AMO is both, so it keeps its place among all accesses, as its RCsc marks would make it.
 */
export const ztso = fromTable({
  name: "ztso",
  forwarding: true,
  keeps: {
    "Ztso: every load is an acquire": { earlier: "load", later: "access" },
    "Ztso: every store is a release": { earlier: "access", later: "store" },
    ...Object.fromEntries(
      Object.entries(rvwmo.table.keeps).filter(([name]) => STILL_NEEDED.test(name)),
    ),
  },
});
