import { titanium } from "../../models/titanium.js";
import { synchronisedProcedure } from "./decide.js";

export const procedure = synchronisedProcedure(titanium, "titanium");
