import { psc } from "../../models/psc.js";
import { synchronisedProcedure } from "./decide.js";

export const procedure = synchronisedProcedure(psc, "psc");
