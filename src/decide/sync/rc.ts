import { rc } from "../../models/rc.js";
import { synchronisedProcedure } from "./decide.js";

export const procedure = synchronisedProcedure(rc, "rc");
