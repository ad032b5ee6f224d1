import { InputError } from "../history/input-error.js";
import type { VerbatimCommand } from "./command.js";

export const command: VerbatimCommand = {
  runVerbatim: () => Promise.reject(new InputError("the command convert is not built yet")),
};
