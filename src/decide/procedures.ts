import { MODELS, type MemoryOrderName, type ModelName } from "../models/table.js";
import type { Procedure } from "./procedure.js";

const synchronised =
  (name: "lc" | "ofc" | "rc" | "psc" | "titanium") => async (): Promise<Procedure> =>
    (await import("./sync/decide.js")).synchronisedProcedure(MODELS[name], name);
const withRegions = (name: "atomicity" | "tso-atomicity") => async (): Promise<Procedure> =>
  (await import("./sync/region-model.js")).regionProcedure(MODELS[name], name);

/** Each is loaded when it is first used, to keep start-up short. */
export const PROCEDURES: Record<Exclude<ModelName, MemoryOrderName>, () => Promise<Procedure>> = {
  wsc: async () => (await import("./saturation-models.js")).wsc,
  ccm: async () => (await import("./saturation-models.js")).ccm,
  pow: async () => ({ decide: (await import("./pow/decide.js")).decidePow }),
  lc: synchronised("lc"),
  ofc: synchronised("ofc"),
  rc: synchronised("rc"),
  psc: synchronised("psc"),
  titanium: synchronised("titanium"),
  atomicity: withRegions("atomicity"),
  "tso-atomicity": withRegions("tso-atomicity"),
};
