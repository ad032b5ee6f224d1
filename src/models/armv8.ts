import {
  ADDRESS,
  CONTROL,
  DATA,
  PAIRED,
  PICK_ADDRESS,
  PICK_CONTROL,
  PICK_DATA,
} from "../history/links.js";
import { memoryOrder } from "./model.js";
import {
  ACCESS,
  ACQUIRE,
  ACQUIRING_ATOMIC_STORE,
  LOAD,
  RELEASE,
  STORE,
  STRONG_ACQUIRE,
  STRONG_RELEASE,
} from "./rules.js";

/**
 * Armv8 at user level, on normal memory. Each rule starts with the name of its relation in Arm's
 * definition. That relation, ordered-before, has no cycle exactly when a memory order exists.
 */
export const armv8 = memoryOrder({
  forwarding: true,
  forwardsByByte: true,
  splitsAtomics: true,
  keeps: {
    "lws: a store follows earlier accesses to its bytes": {
      earlier: ACCESS,
      later: STORE,
      when: "same address",
    },
    "haz: loads of one byte from different stores stay in order": {
      earlier: LOAD,
      later: LOAD,
      when: "different sources",
    },
    "haz: a load precedes what overwrites a later load of its bytes": {
      earlier: LOAD,
      later: LOAD,
      when: "read hazard",
    },
    "bob: a barrier orders its two sets": { earlier: ACCESS, later: ACCESS, when: "fence between" },
    "bob: an acquire precedes all that follows": { earlier: ACQUIRE, later: ACCESS },
    "bob: a release follows all before it": { earlier: ACCESS, later: RELEASE },
    "bob: STLR precedes a later LDAR": { earlier: STRONG_RELEASE, later: STRONG_ACQUIRE },
    "bob: an acquire-release atomic precedes all that follows": {
      earlier: ACQUIRING_ATOMIC_STORE,
      later: ACCESS,
    },
    "aob: an atomic or exclusive pair loads before it stores": {
      earlier: LOAD,
      later: STORE,
      via: PAIRED,
    },
    "aob: its load precedes an acquire of what it stored": {
      earlier: LOAD,
      later: ACQUIRE,
      via: PAIRED,
      then: "local successor",
    },
    "dob: address dependency": { earlier: LOAD, later: ACCESS, via: ADDRESS },
    "dob: data dependency": { earlier: LOAD, later: STORE, via: DATA },
    "dob: control dependency": { earlier: LOAD, later: STORE, via: CONTROL, then: "from there on" },
    "dob: a store waits for the addresses before it": {
      earlier: LOAD,
      later: STORE,
      via: ADDRESS,
      then: "from there on",
    },
    "dob: a store forwards only once its address and data are known": {
      earlier: LOAD,
      later: LOAD,
      via: ADDRESS | DATA,
      then: "local successor",
    },
    "IFB-ob: an ISB waits for the branches and addresses before it": {
      earlier: LOAD,
      later: ACCESS,
      via: CONTROL | ADDRESS | PICK_CONTROL | PICK_ADDRESS,
      then: "past an ISB",
    },
    "pob: pick dependency of a store's data": { earlier: LOAD, later: STORE, via: PICK_DATA },
    "pob: pick dependency of an earlier branch or address": {
      earlier: LOAD,
      later: STORE,
      via: PICK_CONTROL | PICK_ADDRESS,
      then: "from there on",
    },
    "pick-lob: pick dependency through memory to an acquire": {
      earlier: LOAD,
      later: STORE,
      via: PICK_DATA,
      then: "past an acquiring successor",
    },
  },
});
