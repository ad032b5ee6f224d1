// The memory model of the IBM System/370: TSO, but a load cannot take its own thread's store from
// the buffer. It waits until every thread can see that store.
//
//   seqcheck check trace.axe --model ./examples/ibm370.js
export default {
  name: "ibm370",
  forwarding: false,
  keeps: {
    "a load precedes all that follows": { earlier: "load", later: "access" },
    "stores stay in order": { earlier: "store", later: "store" },
    "a fence orders its two sets": { earlier: "access", later: "access", when: "fence between" },
  },
};
