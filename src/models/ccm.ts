import { saturateCcm } from "../saturation/ccm.js";
import type { ProcedureModel } from "./model.js";
import { saturationModel } from "./saturation-model.js";

/** Convergent causal memory: the CCM rules find no cycle. */
export const model: ProcedureModel = saturationModel(saturateCcm);
