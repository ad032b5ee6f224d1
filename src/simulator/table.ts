import type { Protocol } from "./protocol.js";
import { SYNC_PROTOCOLS } from "./sync/table.js";
import { mesi } from "./tables/mesi.js";
import { mi } from "./tables/mi.js";
import { moesi } from "./tables/moesi.js";
import { tableProtocol } from "./tables/table-protocol.js";

/** The built-in protocols. */
export const PROTOCOLS: readonly Protocol[] = [
  ...[mi, mesi, moesi].map(tableProtocol),
  ...SYNC_PROTOCOLS,
];
