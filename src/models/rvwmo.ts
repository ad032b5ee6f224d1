import { fromTable } from "./language.js";

const RCSC = ["strongly acquiring", "strongly releasing"] as const;

/**
 * The RISC-V weak memory model, with the rules numbered as in the ISA manual.
 *
 * The manual's rules 3 and 12 ask whether the load returned the store's value. A local successor
 * that did not has returned a later store of another thread, and so follows the store anyway.
 */
export const rvwmo = fromTable({
  name: "rvwmo",
  forwarding: true,
  keeps: {
    "rule 1: a store follows earlier accesses to its bytes": {
      earlier: "access",
      later: "store",
      when: "same address",
    },
    "rule 2: loads of one byte from different stores stay in order": {
      earlier: "load",
      later: "load",
      when: "different sources",
    },
    "rule 3: an AMO or SC does not forward": {
      earlier: ["atomic store", "conditional store"],
      later: "load",
      when: "local successor",
    },
    "rule 4: a fence orders its two sets": {
      earlier: "access",
      later: "access",
      when: "fence between",
    },
    "rule 5: an acquire precedes all that follows": { earlier: "acquiring", later: "access" },
    "rule 6: a release follows all before it": { earlier: "access", later: "releasing" },
    "rule 7: RCsc accesses stay in order": { earlier: RCSC, later: RCSC },
    "rule 8: an LR precedes its SC": { earlier: "load", later: "store", via: "pair" },
    "rule 9: address dependency": { earlier: "access", later: "access", via: "address" },
    "rule 10: data dependency": { earlier: "access", later: "store", via: "data" },
    "rule 11: control dependency": {
      earlier: "access",
      later: "store",
      via: "control",
      then: "from there on",
    },
    "rule 12: a store forwards only once its address and data are known": {
      earlier: "access",
      later: "load",
      via: ["address", "data"],
      then: "local successor",
    },
    "rule 13: a store waits for the addresses before it": {
      earlier: "access",
      later: "store",
      via: "address",
      then: "from there on",
    },
  },
});
