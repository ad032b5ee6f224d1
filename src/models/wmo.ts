import { ADDRESS, CONTROL, DATA } from "../history/links.js";
import { memoryOrder } from "./model.js";
import { ACCESS, CONDITIONAL_STORE, FENCES, LOAD, MARKS, STORE } from "./rules.js";

/** Weak memory order: as PSO, and a load holds back only its address and what depends on it. */
export const wmo = memoryOrder({
  forwarding: true,
  keeps: {
    "a load precedes later accesses to its address": {
      earlier: LOAD,
      later: ACCESS,
      when: "same address",
    },
    "stores to one address stay in order": { earlier: STORE, later: STORE, when: "same address" },
    "a store-conditional is not buffered": {
      earlier: CONDITIONAL_STORE,
      later: ACCESS,
      when: "same address",
    },
    ...FENCES,
    ...MARKS,
    "a load precedes what is requested after its response": {
      earlier: LOAD,
      later: ACCESS,
      when: "answered first",
    },
    "a load precedes an access that uses its value": {
      earlier: LOAD,
      later: ACCESS,
      via: ADDRESS | DATA,
    },
    "a load precedes the stores after a branch on its value": {
      earlier: LOAD,
      later: STORE,
      via: CONTROL,
      then: "from there on",
    },
  },
});
