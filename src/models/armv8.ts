import { fromTable } from "./language.js";

/**
 * Armv8 at user level, on normal memory. Each rule starts with the name of its relation in Arm's
 * definition. That relation, ordered-before, has no cycle exactly when a memory order exists.
 */
export const armv8 = fromTable({
  name: "armv8",
  forwarding: true,
  splitsAtomics: true,
  forwardsByByte: true,
  keeps: {
    "lws: a store follows earlier accesses to its bytes": {
      earlier: "access",
      later: "store",
      when: "same address",
    },
    "haz: loads of one byte from different stores stay in order": {
      earlier: "load",
      later: "load",
      when: "different sources",
    },
    "haz: a load precedes what overwrites a later load of its bytes": {
      earlier: "load",
      later: "load",
      when: "read hazard",
    },
    "bob: a barrier orders its two sets": {
      earlier: "access",
      later: "access",
      when: "fence between",
    },
    "bob: an acquire precedes all that follows": { earlier: "acquiring", later: "access" },
    "bob: a release follows all before it": { earlier: "access", later: "releasing" },
    "bob: STLR precedes a later LDAR": {
      earlier: "strongly releasing",
      later: "strongly acquiring",
    },
    "bob: an acquire-release atomic precedes all that follows": {
      earlier: "acquiring atomic store",
      later: "access",
    },
    "aob: an atomic or exclusive pair loads before it stores": {
      earlier: "load",
      later: "store",
      via: "pair",
    },
    "aob: its load precedes an acquire of what it stored": {
      earlier: "load",
      later: "acquiring",
      via: "pair",
      then: "local successor",
    },
    "dob: address dependency": { earlier: "load", later: "access", via: "address" },
    "dob: data dependency": { earlier: "load", later: "store", via: "data" },
    "dob: control dependency": {
      earlier: "load",
      later: "store",
      via: "control",
      then: "from there on",
    },
    "dob: a store waits for the addresses before it": {
      earlier: "load",
      later: "store",
      via: "address",
      then: "from there on",
    },
    "dob: a store forwards only once its address and data are known": {
      earlier: "load",
      later: "load",
      via: ["address", "data"],
      then: "local successor",
    },
    "IFB-ob: an ISB waits for the branches and addresses before it": {
      earlier: "load",
      later: "access",
      via: ["control", "address", "pickControl", "pickAddress"],
      then: "past an ISB",
    },
    "pob: pick dependency of a store's data": { earlier: "load", later: "store", via: "pickData" },
    "pob: pick dependency of an earlier branch or address": {
      earlier: "load",
      later: "store",
      via: ["pickControl", "pickAddress"],
      then: "from there on",
    },
    "pick-lob: pick dependency through memory to an acquire": {
      earlier: "load",
      later: "store",
      via: "pickData",
      then: "past an acquiring successor",
    },
  },
});
