import type { Protocol } from "./protocol.js";
import { SYNC_PROTOCOLS } from "./sync/table.js";
import { mi } from "./tables/mi.js";
import { tableProtocol } from "./tables/table-protocol.js";

/** The built-in protocols. */
export const PROTOCOLS: readonly Protocol[] = [tableProtocol(mi), ...SYNC_PROTOCOLS];
