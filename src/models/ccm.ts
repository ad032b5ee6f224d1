import type { Model } from "./model.js";
import { sc } from "./sc.js";

/** Convergent causal memory: the CCM rules find no cycle. */
export const ccm: Model = { operations: sc.operations };
