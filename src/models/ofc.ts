import { InputError } from "../history/input-error.js";
import type { Model } from "./model.js";

export const model: Model = {
  operations: [],
  decide: () => Promise.reject(new InputError("the model ofc is not built yet")),
};
