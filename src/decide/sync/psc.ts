import type { Procedure } from "../procedure.js";
import { releaseModel } from "./release-model.js";

export const procedure: Procedure = releaseModel("critical section");
