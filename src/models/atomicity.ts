import type { ProcedureModel } from "./model.js";
import { pairingOf } from "./sync/pairing.js";
import { regionModel } from "./sync/region-model.js";

/** Atomicity: TSO, where a region loads and stores at one point that keeps its place like a fence. */
export const model: ProcedureModel = { ...regionModel("one point"), validate: pairingOf };
