import type { Protocol } from "../protocol.js";
import { regionClient } from "./clients/regions.js";
import { regionCores } from "./parts/region-core.js";

export const atomicity: Protocol = {
  name: "atomicity",
  summary: "speculative regions that commit at one point, once their stores are in the cache",
  cores: ["tso"],
  model: "atomicity",
  unsupported: ["greedy"],
  faults: {
    "early-load-commit": "a region stops snooping on its loads while its stores still drain",
    "leaked-store": "a rollback leaves the region's speculative stores in the cache",
  },
  client: regionClient,
  build: (machine) =>
    regionCores(machine, {
      commitsLoadsEarly: machine.settings.fault === "early-load-commit",
      snoopsLoads: true,
      discardsStores: machine.settings.fault !== "leaked-store",
    }),
};

export const tsoAtomicity: Protocol = {
  name: "tso-atomicity",
  summary: "speculative regions that commit their loads first, and their stores later",
  cores: ["tso"],
  model: "tso-atomicity",
  unsupported: ["greedy"],
  faults: {
    "unsnooped-load": "another core's store to a line that a region has loaded goes unnoticed",
    "leaked-store": "a rollback leaves the region's speculative stores in the cache",
  },
  client: regionClient,
  build: (machine) =>
    regionCores(machine, {
      commitsLoadsEarly: true,
      snoopsLoads: machine.settings.fault !== "unsnooped-load",
      discardsStores: machine.settings.fault !== "leaked-store",
    }),
};
