import { memoryOrder } from "./model.js";
import { ACCESS, CONDITIONAL_STORE, FENCES, LOAD, MARKS, STORE } from "./rules.js";

/** Partial store order: as TSO, and stores to different addresses may pass each other. */
export const pso = memoryOrder({
  forwarding: true,
  keeps: {
    "a load precedes all that follows": { earlier: LOAD, later: ACCESS },
    "stores to one address stay in order": { earlier: STORE, later: STORE, when: "same address" },
    "a store-conditional is not buffered": { earlier: CONDITIONAL_STORE, later: ACCESS },
    ...FENCES,
    ...MARKS,
  },
});
