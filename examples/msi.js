// A whole protocol of your own: MSI with a directory, in which the cache that wants to store counts
// the acknowledgements of its invalidations. A state XY_Z is on its way from X to Y, and waits for
// data (D), acknowledgements (A) or both.
//
//   seqcheck explore --protocol ./examples/msi.js
//   seqcheck test --protocol ./examples/msi.js --swarm --invariants --runs 1000
import { actions, tableProtocol } from "seqcheck/simulator";

const { fill, finishMiss, forward, hit, miss, reply, setOwner, stall, supply } = actions;
const { tellHome, writeBack } = actions;

// Two fields are this protocol's own. A line's `acksDue` falls below 0 if acknowledgements overtake
// the data, whose `invalidated` says how many there will be.
/** @typedef {{ acksDue: number }} LineFields */
/** @typedef {{ invalidated: number }} MessageFields */
/** @typedef {import("seqcheck/simulator").Action<LineFields, MessageFields>} Action */

/** @type {Action} */
const invalidateSharers = (line, { requester }, node) => {
  const others = line.sharers.filter((sharer) => sharer !== requester);
  for (const sharer of others) node.send(sharer, "Inv", line, { requester });
  node.send(requester, "Data", line, { words: line.words, invalidated: others.length });
  line.sharers = [];
};

/** @type {Action} */
const expectAcks = (line, { invalidated = 0 }) => {
  line.acksDue += invalidated;
};

/** @type {Action} */
const countAck = (line) => {
  line.acksDue--;
};

/** @type {Action} */
const addSharer = (line, { requester }) => {
  line.sharers = [...line.sharers, requester];
};

/** @type {Action} */
const removeSharer = (line, { requester }) => {
  line.sharers = line.sharers.filter((sharer) => sharer !== requester);
};

/** @type {Action} */
const demoteOwner = (line) => {
  line.sharers = [line.owner];
};

/** @type {import("seqcheck/simulator").ProtocolTables<LineFields, MessageFields>} */
const tables = {
  name: "msi",
  summary: "a directory, with acknowledgements counted by the requester",
  lineFields: { acksDue: 0 },
  ordered: ["FwdGetS", "FwdGetM", "Inv", "PutAck"],

  // A cell has no conditions. Where one message needs two cells, this names the event.
  classify(line, { type, sender, invalidated = 0 }) {
    if (type === "Data" && line.acksDue + invalidated > 0) return "DataBeforeAcks";
    if (type === "InvAck" && line.acksDue === 1) return "LastInvAck";
    if (type === "Put" && line.state === "M" && sender === line.owner) return "OwnerPut";
    return type;
  },

  cache: {
    I: { Load: [miss("GetS"), "IS_D"], Store: [miss("GetM"), "IM_AD"] },
    IS_D: { "Store Inv": [stall], Data: [fill, finishMiss, "S"] },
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
      DataBeforeAcks: [fill, expectAcks, "IM_A"],
      InvAck: [countAck],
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
    // Memory has the line, and so do the sharers if there are any.
    S: {
      GetS: [supply("Data"), addSharer],
      GetM: [invalidateSharers, setOwner, "M"],
      Put: [removeSharer, reply("PutAck")],
    },
    M: {
      GetS: [forward("FwdGetS"), demoteOwner, addSharer, "MS_D"],
      GetM: [forward("FwdGetM"), setOwner],
      Put: [reply("PutAck")],
      OwnerPut: [fill, reply("PutAck"), "S"],
    },
    MS_D: { "GetS GetM": [stall], Put: [removeSharer, reply("PutAck")], OwnerData: [fill, "S"] },
  },

  invariants: {
    "an owner awaits nothing": (caches) =>
      caches.every(({ state, acksDue }) => state !== "M" || acksDue === 0),
  },

  faults: {
    "eager-store": {
      summary: "a store does not wait for its acknowledgements",
      cache: {
        IM_AD: { DataBeforeAcks: [fill, expectAcks, finishMiss, "M_A"] },
        M_A: {
          "Load Store": [hit],
          "FwdGetS FwdGetM": [stall],
          InvAck: [countAck],
          LastInvAck: [countAck, "M"],
        },
      },
    },
  },
};

export default tableProtocol(tables);
