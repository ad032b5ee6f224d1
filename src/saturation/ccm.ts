import { InputError } from "../history/input-error.js";
import type { SaturationRules } from "./saturation.js";

export const saturateCcm: SaturationRules = () => {
  throw new InputError("CCM is not built yet");
};
