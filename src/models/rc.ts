import type { ProcedureModel } from "./model.js";
import { releaseModel } from "./sync/release-model.js";

/** Release consistency: a release waits for every earlier access of its thread. */
export const model: ProcedureModel = releaseModel("all");
