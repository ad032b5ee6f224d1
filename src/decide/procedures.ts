import type { MemoryOrderName, ModelName } from "../models/table.js";
import type { Procedure } from "./procedure.js";

/** Each is loaded when it is first used, to keep start-up short. */
export const PROCEDURES: Record<Exclude<ModelName, MemoryOrderName>, () => Promise<Procedure>> = {
  wsc: async () => (await import("./saturation-models.js")).wsc,
  ccm: async () => (await import("./saturation-models.js")).ccm,
  pow: async () => ({ decide: (await import("./pow/decide.js")).decidePow }),
  lc: async () => (await import("./sync/lc.js")).procedure,
  ofc: async () => (await import("./sync/ofc.js")).procedure,
  rc: async () => (await import("./sync/rc.js")).procedure,
  psc: async () => (await import("./sync/psc.js")).procedure,
  titanium: async () => (await import("./sync/titanium.js")).procedure,
  atomicity: async () => (await import("./sync/atomicity.js")).procedure,
  "tso-atomicity": async () => (await import("./sync/tso-atomicity.js")).procedure,
};
