import { LimitReached, type Task } from "../base/task.js";
import type { Stage } from "./result.js";
import type { Run } from "./run.js";

class OutOfSlices extends Error {}

/**
 * Does a part of a run until it has paused so many times, and then gives undefined. Counting work,
 * it ends at the same place on any machine and under any load. So it can use no solver.
 */
export async function withinSlices<T>(
  slices: number,
  run: Run,
  work: (limited: Run) => Promise<T>,
): Promise<T | undefined> {
  function* counted<Value>(task: Task<Value>): Task<Value> {
    while (slices-- > 0) {
      const step = task.next();
      if (step.done) return step.value;
      yield step.value;
    }
    throw new OutOfSlices();
  }
  const limited: Run = Object.create(run);
  limited.perform = async <Value>(stage: Stage, task: Task<Value>): Promise<Value> => {
    if (stage === "solver") throw new LimitReached("size", "a solver's work cannot be counted");
    return run.perform(stage, counted(task));
  };
  try {
    return await work(limited);
  } catch (error) {
    if (error instanceof OutOfSlices) return undefined;
    if (error instanceof LimitReached && error.limit !== "timeout") return undefined;
    throw error;
  }
}
