import { ADDRESS, CONTROL, DATA, PAIRED } from "../history/links.js";
import { memoryOrder } from "./model.js";
import {
  ACCESS,
  ACQUIRE,
  ATOMIC_STORE,
  CONDITIONAL_STORE,
  LOAD,
  RELEASE,
  STORE,
  STRONG_ACQUIRE,
  STRONG_RELEASE,
} from "./rules.js";

const RCSC = STRONG_ACQUIRE | STRONG_RELEASE;

/**
 * The RISC-V weak memory model, with the rules numbered as in the ISA manual.
 *
 * The manual's rules 3 and 12 ask whether the load returned the store's value. A local successor
 * that did not has returned a later store of another thread, and so follows the store anyway.
 */
export const rvwmo = memoryOrder({
  forwarding: true,
  keeps: {
    "rule 1: a store follows earlier accesses to its bytes": {
      earlier: ACCESS,
      later: STORE,
      when: "same address",
    },
    "rule 2: loads of one byte from different stores stay in order": {
      earlier: LOAD,
      later: LOAD,
      when: "different sources",
    },
    "rule 3: an AMO or SC does not forward": {
      earlier: ATOMIC_STORE | CONDITIONAL_STORE,
      later: LOAD,
      when: "local successor",
    },
    "rule 4: a fence orders its two sets": {
      earlier: ACCESS,
      later: ACCESS,
      when: "fence between",
    },
    "rule 5: an acquire precedes all that follows": { earlier: ACQUIRE, later: ACCESS },
    "rule 6: a release follows all before it": { earlier: ACCESS, later: RELEASE },
    "rule 7: RCsc accesses stay in order": { earlier: RCSC, later: RCSC },
    "rule 8: an LR precedes its SC": { earlier: LOAD, later: STORE, via: PAIRED },
    "rule 9: address dependency": { earlier: ACCESS, later: ACCESS, via: ADDRESS },
    "rule 10: data dependency": { earlier: ACCESS, later: STORE, via: DATA },
    "rule 11: control dependency": {
      earlier: ACCESS,
      later: STORE,
      via: CONTROL,
      then: "from there on",
    },
    "rule 12: a store forwards only once its address and data are known": {
      earlier: ACCESS,
      later: LOAD,
      via: ADDRESS | DATA,
      then: "local successor",
    },
    "rule 13: a store waits for the addresses before it": {
      earlier: ACCESS,
      later: STORE,
      via: ADDRESS,
      then: "from there on",
    },
  },
});
