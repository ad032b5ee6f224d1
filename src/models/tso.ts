import { fromTable, FENCES, MARKS } from "./language.js";

/** Total store order, as on x86: a load may pass earlier stores, and nothing else is reordered. */
export const tso = fromTable({
  name: "tso",
  forwarding: true,
  keeps: {
    "a load precedes all that follows": { earlier: "load", later: "access" },
    "stores stay in order": { earlier: "store", later: "store" },
    "a store-conditional is not buffered": { earlier: "conditional store", later: "access" },
    ...FENCES,
    ...MARKS,
  },
});
