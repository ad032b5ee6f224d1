// A transient state XY_Z is on its way from X to Y, and waits for data (D) or an answer (A).
import {
  fill,
  finishMiss,
  forward,
  hit,
  miss,
  reply,
  setOwner,
  stall,
  supply,
  tellHome,
  writeBack,
} from "./actions.js";
import type { Action, ProtocolTables } from "./transitions.js";

const markClean: Action = (line) => {
  line.dirty = false;
};

export const mi: ProtocolTables = {
  name: "mi",
  summary: "a directory, with each line in one cache at most",
  // A cache must see a forward before it hears that its write-back came too late.
  ordered: ["FwdGetM", "PutAck"],
  classify: (line, { type, sender }) =>
    type === "PutM" && sender !== line.owner ? "StalePutM" : undefined,

  cache: {
    I: { "Load Store": [miss("GetM"), "IM_D"] },
    IM_D: { "Load Store FwdGetM": [stall], Data: [fill, finishMiss, "M"] },
    M: { "Load Store": [hit], Evict: [writeBack("PutM"), "MI_A"], FwdGetM: [supply("Data"), "I"] },
    MI_A: { "Load Store": [stall], FwdGetM: [supply("Data"), "II_A"], PutAck: ["I"] },
    II_A: { "Load Store": [stall], PutAck: ["I"] },
  },

  home: {
    I: { GetM: [supply("Data"), setOwner, "M"], StalePutM: [reply("PutAck")] },
    M: {
      GetM: [forward("FwdGetM"), setOwner],
      PutM: [fill, reply("PutAck"), "I"],
      StalePutM: [reply("PutAck")],
    },
  },

  faults: {
    "lost-dirty-data": {
      summary:
        "a line that comes from another cache is taken for clean, so its eviction loses data",
      cache: { IM_D: { Data: [fill, markClean, finishMiss, "M"] } },
    },
    "writeback-race": {
      summary: "a forward that crosses a write-back is sent on to memory, which is stale",
      cache: { MI_A: { FwdGetM: [tellHome("Bounce"), "II_A"] } },
      home: { M: { Bounce: [supply("Data")] } },
    },
  },
};
