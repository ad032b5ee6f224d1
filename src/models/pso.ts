import { fromTable, FENCES, MARKS } from "./language.js";

/** Partial store order: as TSO, and stores to different addresses may pass each other. */
export const pso = fromTable({
  name: "pso",
  forwarding: true,
  keeps: {
    "a load precedes all that follows": { earlier: "load", later: "access" },
    "stores to one address stay in order": {
      earlier: "store",
      later: "store",
      when: "same address",
    },
    "a store-conditional is not buffered": { earlier: "conditional store", later: "access" },
    ...FENCES,
    ...MARKS,
  },
});
