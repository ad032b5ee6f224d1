import { tsoAtomicity } from "../../models/tso-atomicity.js";
import { regionProcedure } from "./region-model.js";

export const procedure = regionProcedure(tsoAtomicity, "tso-atomicity");
