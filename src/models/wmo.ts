import { FENCES, fromTable, MARKS, type ModelTable } from "./language.js";

// The Axe manual gives POW these rules too.
export const SAME_ADDRESS: ModelTable["keeps"] = {
  "a load precedes later accesses to its address": {
    earlier: "load",
    later: "access",
    when: "same address",
  },
  "stores to one address stay in order": {
    earlier: "store",
    later: "store",
    when: "same address",
  },
};
export const RESPONSES: ModelTable["keeps"] = {
  "a load precedes what is requested after its response": {
    earlier: "load",
    later: "access",
    when: "answered first",
  },
};

/** Weak memory order: as PSO, and a load holds back only its address and what depends on it. */
export const wmo = fromTable({
  name: "wmo",
  forwarding: true,
  keeps: {
    ...SAME_ADDRESS,
    "a store-conditional is not buffered": {
      earlier: "conditional store",
      later: "access",
      when: "same address",
    },
    ...FENCES,
    ...MARKS,
    ...RESPONSES,
    "a load precedes an access that uses its value": {
      earlier: "load",
      later: "access",
      via: ["address", "data"],
    },
    "a load precedes the stores after a branch on its value": {
      earlier: "load",
      later: "store",
      via: "control",
      then: "from there on",
    },
  },
});
