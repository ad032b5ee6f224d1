import { lc } from "../../models/lc.js";
import { synchronisedProcedure } from "./decide.js";

export const procedure = synchronisedProcedure(lc, "lc");
