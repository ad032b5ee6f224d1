import { saturateWsc } from "../saturation/wsc.js";
import type { ProcedureModel } from "./model.js";
import { saturationModel } from "./saturation-model.js";

/** Weak sequential consistency: the wSC rules find no cycle. */
export const model: ProcedureModel = saturationModel(saturateWsc);
