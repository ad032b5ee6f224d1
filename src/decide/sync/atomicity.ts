import { atomicity } from "../../models/atomicity.js";
import { regionProcedure } from "./region-model.js";

export const procedure = regionProcedure(atomicity, "atomicity");
