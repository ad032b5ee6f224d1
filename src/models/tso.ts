import { memoryOrder } from "./model.js";
import { ACCESS, CONDITIONAL_STORE, FENCES, LOAD, MARKS, STORE } from "./rules.js";

/** Total store order, as on x86: a load may pass earlier stores, and nothing else is reordered. */
export const tso = memoryOrder({
  forwarding: true,
  keeps: {
    "a load precedes all that follows": { earlier: LOAD, later: ACCESS },
    "stores stay in order": { earlier: STORE, later: STORE },
    "a store-conditional is not buffered": { earlier: CONDITIONAL_STORE, later: ACCESS },
    ...FENCES,
    ...MARKS,
  },
});
