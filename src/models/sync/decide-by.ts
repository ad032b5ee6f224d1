import type { History } from "../../history/history.js";
import type { Sources } from "../../problem/sources.js";
import type { Stage, Violation } from "../../result.js";
import type { Task } from "../../runtime/task.js";
import type { ProcedureModel } from "../model.js";

/** The `decide` of a model that allows a history when a task finds no violation. */
export function decideBy(
  stage: Stage,
  findViolation: (history: History, sources: Sources) => Task<Violation | undefined>,
): ProcedureModel["decide"] {
  return async (history, sources, run) => {
    const violation = await run.perform(stage, findViolation(history, sources));
    return violation ? { verdict: "inconsistent", stage, violation } : { verdict: "consistent" };
  };
}
