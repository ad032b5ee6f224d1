import type { Procedure } from "../procedure.js";
import { pairingOf } from "./pairing.js";
import { regionModel } from "./region-model.js";

export const procedure: Procedure = { ...regionModel("one point"), validate: pairingOf };
