// A protocol of your own: write-through caches, where a store first invalidates every copy.
// Test it with `seqcheck test --protocol ./examples/write-through.js --runs 100`.
import { actions, tableProtocol } from "seqcheck/simulator";

const { fill, finishMiss, hit, miss, stall, supply, tellHome, writeBack } = actions;
const ack = tellHome("InvAck");

/** @type {import("seqcheck/simulator").Action} */
const invalidateAll = (line, { requester }, node) => {
  line.awaited = node.machine.settings.threads;
  for (let cache = 0; cache < line.awaited; cache++) node.send(cache, "Inv", line, { requester });
};

/** @type {import("seqcheck/simulator").Action} */
const countAck = (line) => {
  line.awaited--;
};

export default tableProtocol({
  name: "write-through",
  summary: "write-through caches with broadcast invalidations",
  // Without this an invalidation could overtake the data: take it out and see.
  ordered: ["Data", "Inv"],
  classify: (line, { type }) => (type === "InvAck" && line.awaited === 1 ? "LastInvAck" : type),

  cache: {
    Invalid: { Load: [miss("Read"), "Reading"], Store: [miss("Write"), "Writing"], Inv: [ack] },
    Valid: {
      Load: [hit],
      Store: [miss("Write"), "Writing"],
      Evict: ["Invalid"],
      Inv: [ack, "Invalid"],
    },
    Reading: { Store: [stall], Inv: [ack], Data: [fill, finishMiss, "Valid"] },
    Writing: {
      "Load Store": [stall],
      Inv: [ack],
      Data: [fill, finishMiss, writeBack("Written"), "Valid"],
    },
  },

  home: {
    Idle: { Read: [supply("Data")], Write: [invalidateAll, "Invalidating"] },
    Invalidating: {
      "Read Write": [stall],
      InvAck: [countAck],
      LastInvAck: [countAck, supply("Data"), "Updating"],
    },
    Updating: { "Read Write": [stall], Written: [fill, "Idle"] },
  },

  faults: {
    "early-read": {
      summary: "a read is served from memory while a store is on its way there",
      home: { Updating: { Read: [supply("Data")] } },
    },
  },
});
