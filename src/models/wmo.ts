import { fromTable, FENCES, MARKS } from "./language.js";

/** Weak memory order: as PSO, and a load holds back only its address and what depends on it. */
export const wmo = fromTable({
  name: "wmo",
  forwarding: true,
  keeps: {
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
    "a store-conditional is not buffered": {
      earlier: "conditional store",
      later: "access",
      when: "same address",
    },
    ...FENCES,
    ...MARKS,
    "a load precedes what is requested after its response": {
      earlier: "load",
      later: "access",
      when: "answered first",
    },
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
