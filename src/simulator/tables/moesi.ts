// The home knows nothing about the caches. It takes one request for a line at a time, probes every
// other cache, and sends what memory holds. The requester collects all the answers, prefers an
// owner's data to memory's, and unblocks the home. Any message may overtake any other.
//
// A transient state XY_A is on its way from X to Y, and waits for answers.
import {
  fill,
  finishMiss,
  hit,
  invalidateLater,
  miss,
  reply,
  stall,
  supply,
  tellHome,
  writeBack,
} from "./actions.js";
import type { Action, ProtocolTables } from "./transitions.js";

const probeOthers =
  (type: string): Action =>
  (line, { requester }, node) => {
    for (let cache = 0; cache < node.home; cache++) {
      if (cache !== requester) node.send(cache, type, line, { requester });
    }
  };

/** Memory answers in the requester's place, so there are as many answers as caches. */
const count: Action = (line, _message, node) => {
  if (--line.awaited > -node.machine.settings.threads) return;
  line.awaited = 0;
  node.remind(1, "AllAnswered", line);
};

const unblock = tellHome("Unblock");
const ack = reply("Ack");
const ackAsSharer = reply("SharerAck");
const giveData = supply("OwnerData");

export const moesi: ProtocolTables = {
  name: "moesi",
  summary: "broadcast probes, with dirty lines shared from their owner",

  cache: {
    I: { Load: [miss("GetS"), "IE_A"], Store: [miss("GetM"), "IM_A"], "ProbeS ProbeM": [ack] },
    // No other copy has been heard of yet.
    IE_A: {
      Store: [stall],
      "ProbeS ProbeM": [ack],
      Ack: [count],
      MemoryData: [fill, count],
      SharerAck: [count, "IS_A"],
      OwnerData: [fill, count, "IS_AO"],
      AllAnswered: [finishMiss, unblock, "E"],
    },
    IS_A: {
      Store: [stall],
      "Ack SharerAck": [count],
      MemoryData: [fill, count],
      OwnerData: [fill, count, "IS_AO"],
      AllAnswered: [finishMiss, unblock, "S"],
    },
    // The owner has answered, so memory is stale.
    IS_AO: {
      Store: [stall],
      "Ack SharerAck MemoryData": [count],
      AllAnswered: [finishMiss, unblock, "S"],
    },
    IM_A: {
      "Load Store": [stall],
      "ProbeS ProbeM": [ack],
      Ack: [count],
      MemoryData: [fill, count],
      OwnerData: [fill, count, "SM_A"],
      AllAnswered: [finishMiss, unblock, "M"],
    },
    S: {
      Load: [hit],
      Store: [miss("GetM"), "SM_A"],
      Evict: ["I"],
      ProbeS: [ackAsSharer],
      ProbeM: [ack, "I"],
    },
    SM_A: {
      Load: [hit],
      Store: [stall],
      ProbeS: [ackAsSharer],
      ProbeM: [ack, "IM_A"],
      "Ack MemoryData OwnerData": [count],
      AllAnswered: [finishMiss, unblock, "M"],
    },
    E: {
      Load: [hit],
      Store: [hit, "M"],
      Evict: ["I"],
      ProbeS: [ackAsSharer, "S"],
      ProbeM: [ack, "I"],
    },
    O: {
      Load: [hit],
      Store: [miss("GetM"), "OM_A"],
      Evict: [tellHome("Put"), "OI_A"],
      ProbeS: [giveData],
      ProbeM: [giveData, "I"],
    },
    OM_A: {
      Load: [hit],
      Store: [stall],
      ProbeS: [giveData],
      ProbeM: [giveData, "IM_A"],
      "Ack MemoryData": [count],
      AllAnswered: [finishMiss, unblock, "M"],
    },
    M: {
      "Load Store": [hit],
      Evict: [tellHome("Put"), "OI_A"],
      ProbeS: [giveData, "O"],
      ProbeM: [giveData, "I"],
    },
    OI_A: {
      "Load Store": [stall],
      ProbeS: [giveData],
      ProbeM: [giveData, "II_A"],
      PutAck: [writeBack("PutData"), "I"],
    },
    II_A: { "Load Store": [stall], "ProbeS ProbeM": [ack], PutAck: [unblock, "I"] },
  },

  home: {
    Idle: {
      GetS: [probeOthers("ProbeS"), supply("MemoryData"), "Busy"],
      GetM: [probeOthers("ProbeM"), supply("MemoryData"), "Busy"],
      Put: [reply("PutAck"), "Busy"],
    },
    Busy: { "GetS GetM Put": [stall], Unblock: ["Idle"], PutData: [fill, "Idle"] },
  },

  faults: {
    "early-ack": {
      summary: "an invalidating probe is acknowledged while it still waits in a queue",
      cache: {
        S: { ProbeM: [ack, invalidateLater, "SI_Q"] },
        SI_Q: { Load: [hit], Store: [stall], "ProbeS ProbeM": [ack], Invalidate: ["I"] },
      },
    },
    "lost-dirty-data": {
      summary: "an owned line is evicted in silence, like a shared one",
      cache: { O: { Evict: ["I"] } },
    },
    "writeback-race": {
      summary: "a probe that crosses a write-back is answered as if memory had the data",
      cache: { OI_A: { ProbeS: [ack], ProbeM: [ack, "II_A"] } },
    },
    "upgrade-race": {
      summary: "a sharer that loses the race to upgrade keeps its old data",
      cache: { SM_A: { ProbeM: [ack] } },
    },
  },
};
