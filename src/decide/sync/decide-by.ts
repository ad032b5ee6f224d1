import type { History } from "../../history/history.js";
import type { Sources } from "../sources.js";
import type { Stage, Violation } from "../../engine/result.js";
import type { Task } from "../../base/task.js";
import type { Procedure } from "../procedure.js";

/** The `decide` of a model that allows a history when a task finds no violation. */
export function decideBy(
  stage: Stage,
  findViolation: (history: History, sources: Sources) => Task<Violation | undefined>,
): Procedure["decide"] {
  return async (history, sources, run) => {
    const violation = await run.perform(stage, findViolation(history, sources));
    return violation ? { verdict: "inconsistent", stage, violation } : { verdict: "consistent" };
  };
}
