import { fromTable } from "./language.js";
import { MEMORY_OPERATIONS, SYNCHRONISATION_OPERATIONS } from "./model.js";

/** Sequential consistency. Locks, barriers and signals order their threads too. */
export const sc = fromTable(
  {
    name: "sc",
    forwarding: false,
    keeps: { "all program order is kept": { earlier: "access", later: "access" } },
  },
  [...MEMORY_OPERATIONS, ...SYNCHRONISATION_OPERATIONS],
);
