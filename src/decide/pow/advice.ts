// What WMO allows, POW nearly always does, and a WMO witness orders the fences and names the sources.
import { LimitReached, type Task } from "../../base/task.js";
import type { Stage } from "../../engine/result.js";
import { Run } from "../../engine/run.js";
import { POW } from "../../engine/tuning.js";
import type { History } from "../../history/history.js";
import { wmo } from "../../models/wmo.js";
import { Lowered } from "../lowering/lowered.js";
import { decideMemoryOrder } from "../memory-order.js";
import { hasOpenSources, type Sources } from "../sources.js";

/** Finds a WMO witness, if it can. */
export type Advisor = () => Promise<number[] | undefined>;

export async function wmoWitness(
  history: History,
  sources: Sources,
  run: Run,
): Promise<number[] | undefined> {
  if (history.length < POW.leastOperationsForGuesses) return undefined;
  const timeoutMs = Math.max(0, run.remainingMs / 2);
  const limited = new LimitedRun(history, {
    ...run.settings,
    model: "wmo",
    timeoutMs,
    onProgress: undefined,
  });
  limited.slicesLeft =
    (hasOpenSources(sources) ? POW.adviceSlicesForSources : POW.adviceSlices) +
    POW.adviceSlicesPerOperation * history.length;
  try {
    const outcome = await run.timed("search", () =>
      decideMemoryOrder(new Lowered(history, wmo), limited),
    );
    return outcome.verdict === "consistent" ? outcome.witness : undefined;
  } catch (error) {
    if (error instanceof LimitReached) return undefined;
    throw error;
  }
}

/** Counts work, so that it ends at the same place on any machine and under any load. */
class LimitedRun extends Run {
  override verdictOnly = true;
  slicesLeft = 0;

  override async perform<T>(stage: Stage, task: Task<T>): Promise<T> {
    if (stage === "solver") throw new LimitReached("size", "a solver's work cannot be counted");
    return super.perform(stage, this.counted(task));
  }

  private *counted<T>(task: Task<T>): Task<T> {
    while (this.slicesLeft-- > 0) {
      const step = task.next();
      if (step.done) return step.value;
      yield step.value;
    }
    throw new LimitReached("timeout", "no WMO witness within the work allowed");
  }
}
