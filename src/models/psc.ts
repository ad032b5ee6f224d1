import type { ProcedureModel } from "./model.js";
import { releaseModel } from "./sync/release-model.js";

/** PSC: as release consistency, but the release of a lock waits only for its critical section. */
export const model: ProcedureModel = releaseModel("critical section");
