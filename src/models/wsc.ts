import type { Model } from "./model.js";
import { sc } from "./sc.js";

/** Weak sequential consistency: the wSC rules find no cycle. */
export const wsc: Model = { operations: sc.operations };
