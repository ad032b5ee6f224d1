import type { Protocol } from "../protocol.js";
import { atomicity, tsoAtomicity } from "./atomicity.js";
import { dualWriteCache } from "./dual-write-cache.js";
import { lc } from "./lc.js";
import { ofc } from "./ofc.js";
import { orderCache } from "./order-cache.js";
import { sccBroadcast, sccOverlapped, sccTimestamp } from "./scc.js";
import { sequencer } from "./sequencer.js";
import { writeCache } from "./write-cache.js";

/** The protocols whose clients synchronise. */
export const SYNC_PROTOCOLS: readonly Protocol[] = [
  lc,
  writeCache,
  dualWriteCache,
  orderCache,
  sequencer,
  sccBroadcast,
  sccOverlapped,
  sccTimestamp,
  atomicity,
  tsoAtomicity,
  ofc,
];
