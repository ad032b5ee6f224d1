// A protocol of your own: write-through caches, where a store first invalidates every copy.
// Run it with `node examples/write-through.js`.
import { check } from "seqcheck";
import { actions, simulate, tableProtocol } from "seqcheck/simulator";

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

const writeThrough = tableProtocol({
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

for (const fault of [undefined, "early-read"]) {
  const failingSeeds = [];
  for (let seed = 1; seed <= 100; seed++) {
    const { history, model } = simulate({ protocol: writeThrough, fault, seed });
    const { verdict } = await check(history, { model });
    if (verdict !== "consistent") failingSeeds.push(seed);
  }
  const first = failingSeeds.length > 0 ? `, first with seed ${failingSeeds[0]}` : "";
  console.log(`${fault ?? "no fault"}: ${failingSeeds.length} of 100 runs fail${first}`);
}
