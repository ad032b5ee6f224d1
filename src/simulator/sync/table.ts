import type { Protocol } from "../protocol.js";

/** The protocols whose clients synchronise. */
export const SYNC_PROTOCOLS: Protocol[] = [];
