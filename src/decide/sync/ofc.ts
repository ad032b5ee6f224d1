import { ofc } from "../../models/ofc.js";
import { synchronisedProcedure } from "./decide.js";

export const procedure = synchronisedProcedure(ofc, "ofc");
