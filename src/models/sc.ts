import { MEMORY_OPERATIONS, memoryOrder, SYNCHRONISATION_OPERATIONS } from "./model.js";
import { ACCESS } from "./rules.js";

/** Sequential consistency. Locks, barriers and signals order their threads too. */
export const sc = memoryOrder(
  { forwarding: false, keeps: { "all program order is kept": { earlier: ACCESS, later: ACCESS } } },
  [...MEMORY_OPERATIONS, ...SYNCHRONISATION_OPERATIONS],
);
