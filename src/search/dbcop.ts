import { InputError } from "../history/input-error.js";
import type { Strategy } from "../problem/problem.js";

export const searchFrontiers: Strategy = () =>
  Promise.reject(new InputError("dbcop is not built yet"));
