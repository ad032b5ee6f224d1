// A transient state XY_Z is on its way from X to Y, and waits for data (D), answers (A) or both.
import {
  fill,
  finishMiss,
  forward,
  hit,
  invalidateLater,
  miss,
  reply,
  setOwner,
  stall,
  supply,
  tellHome,
  writeBack,
} from "./actions.js";
import { NOBODY } from "./controller.js";
import type { Action, Line, Message, ProtocolTables } from "./transitions.js";

const expectAcks: Action = (line, { acks }) => {
  line.awaited += acks;
};
const countAck: Action = (line) => {
  line.awaited--;
};
const addSharer: Action = (line, { requester }) => {
  line.sharers = [...line.sharers, requester];
};
const removeSharer: Action = (line, { requester }) => {
  line.sharers = line.sharers.filter((sharer) => sharer !== requester);
};
const keepOwnerAsSharer: Action = (line) => {
  line.sharers = [line.owner];
};
const clearOwner: Action = (line) => {
  line.owner = NOBODY;
};
/** The sharers answer to the requester, which the data tells how many to expect. */
const invalidateSharers: Action = (line, { requester }, node) => {
  node.send(requester, "Data", line, { words: line.words, acks: line.sharers.length });
  for (const sharer of line.sharers) node.send(sharer, "Inv", line, { requester });
  line.sharers = [];
};

function classify(line: Line, { type, sender, acks }: Message): string | undefined {
  if (type === "Data" && line.awaited + acks > 0) return "DataBeforeAcks";
  if (type === "InvAck" && line.awaited === 1) return "LastInvAck";
  if (type !== "Put") return undefined;
  if (sender === line.owner) return "OwnerPut";
  return line.state === "S" && line.sharers.every((sharer) => sharer === sender)
    ? "LastPut"
    : "Put";
}

export const mesi: ProtocolTables = {
  name: "mesi",
  summary: "a directory that tracks sharers and invalidates them",
  // A cache must see these in the order in which the directory decided on them.
  ordered: ["FwdGetS", "FwdGetM", "Inv", "PutAck"],
  classify,

  cache: {
    I: { Load: [miss("GetS"), "IS_D"], Store: [miss("GetM"), "IM_AD"] },
    IS_D: {
      "Store Inv FwdGetS FwdGetM": [stall],
      Data: [fill, finishMiss, "S"],
      ExclusiveData: [fill, finishMiss, "E"],
    },
    IM_AD: {
      "Load Store FwdGetS FwdGetM": [stall],
      Data: [fill, expectAcks, finishMiss, "M"],
      DataBeforeAcks: [fill, expectAcks, "IM_A"],
      InvAck: [countAck],
    },
    IM_A: {
      "Load Store FwdGetS FwdGetM": [stall],
      InvAck: [countAck],
      LastInvAck: [countAck, finishMiss, "M"],
    },
    S: {
      Load: [hit],
      Store: [miss("GetM"), "SM_AD"],
      Evict: [tellHome("Put"), "SI_A"],
      Inv: [reply("InvAck"), "I"],
    },
    SM_AD: {
      Load: [hit],
      "Store FwdGetS FwdGetM": [stall],
      Inv: [reply("InvAck"), "IM_AD"],
      Data: [fill, expectAcks, finishMiss, "M"],
      DataBeforeAcks: [fill, expectAcks, "SM_A"],
      InvAck: [countAck],
    },
    SM_A: {
      Load: [hit],
      "Store FwdGetS FwdGetM": [stall],
      InvAck: [countAck],
      LastInvAck: [countAck, finishMiss, "M"],
    },
    E: {
      Load: [hit],
      Store: [hit, "M"],
      Evict: [tellHome("Put"), "MI_A"],
      FwdGetS: [supply("Data"), tellHome("OwnerData"), "S"],
      FwdGetM: [supply("Data"), "I"],
    },
    M: {
      "Load Store": [hit],
      Evict: [writeBack("Put"), "MI_A"],
      FwdGetS: [supply("Data"), writeBack("OwnerData"), "S"],
      FwdGetM: [supply("Data"), "I"],
    },
    MI_A: {
      "Load Store": [stall],
      FwdGetS: [supply("Data"), writeBack("OwnerData"), "SI_A"],
      FwdGetM: [supply("Data"), "II_A"],
      PutAck: ["I"],
    },
    SI_A: { "Load Store": [stall], Inv: [reply("InvAck"), "II_A"], PutAck: ["I"] },
    II_A: { "Load Store": [stall], PutAck: ["I"] },
  },

  home: {
    I: {
      GetS: [supply("ExclusiveData"), setOwner, "M"],
      GetM: [supply("Data"), setOwner, "M"],
      Put: [reply("PutAck")],
    },
    S: {
      GetS: [supply("Data"), addSharer],
      GetM: [removeSharer, invalidateSharers, setOwner, "M"],
      Put: [removeSharer, reply("PutAck")],
      LastPut: [removeSharer, reply("PutAck"), "I"],
    },
    // The owner is in E or in M.
    M: {
      GetS: [forward("FwdGetS"), keepOwnerAsSharer, clearOwner, addSharer, "MS_D"],
      GetM: [forward("FwdGetM"), setOwner],
      Put: [reply("PutAck")],
      OwnerPut: [fill, clearOwner, reply("PutAck"), "I"],
    },
    MS_D: {
      "GetS GetM": [stall],
      Put: [removeSharer, reply("PutAck")],
      OwnerData: [fill, "S"],
    },
  },

  faults: {
    "early-ack": {
      summary: "an invalidation is acknowledged while it still waits in a queue",
      cache: {
        S: { Inv: [reply("InvAck"), invalidateLater, "SI_Q"] },
        SI_Q: { Load: [hit], Store: [stall], Invalidate: ["I"] },
      },
    },
    "forgotten-sharer": {
      summary: "the directory forgets that a downgraded owner keeps a copy",
      home: { M: { GetS: [forward("FwdGetS"), clearOwner, addSharer, "MS_D"] } },
    },
    "stale-fill": {
      summary: "an invalidation overtakes the data that it is meant for, and the data is kept",
      cache: { IS_D: { Inv: [reply("InvAck")] } },
    },
    "lost-dirty-data": {
      summary: "a store leaves an exclusive line in E, so that it is given up as clean",
      cache: { E: { Store: [hit] } },
    },
  },
};
