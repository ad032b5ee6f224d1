import { toHistory, type HistoryInput } from "./history/from-input.js";
import type { History } from "./history/history.js";
import { InputError } from "./history/input-error.js";
import { admitting } from "./models/admit.js";
import { loadModel } from "./models/table.js";
import { toSettings, type CheckOptions } from "./options.js";
import { hasOpenSources } from "./problem/sources.js";
import { outcomeOf } from "./problem/violation.js";
import type { Outcome, Result } from "./result.js";
import { now, Run } from "./runtime/run.js";
import { LimitReached } from "./runtime/task.js";
import { loadStrategy } from "./strategies/table.js";

/** Decides whether a memory model allows a history. Bad input rejects with an InputError. */
export async function check(input: HistoryInput, options?: CheckOptions): Promise<Result> {
  const startedAt = now();
  const settings = toSettings(options);
  const history = toHistory(input);
  return checkInRun(history, new Run(history, settings, startedAt));
}

/** `check`, for callers inside the package that set up the run themselves. */
export async function checkInRun(history: History, run: Run): Promise<Result> {
  const common = { model: run.settings.model, stats: run.stats };
  try {
    return { ...(await decide(history, run)), ...common };
  } catch (error) {
    if (error instanceof LimitReached) {
      return { verdict: "unknown", reason: error.limit, message: error.message, ...common };
    }
    if (error instanceof RangeError && /allocation failed/i.test(error.message)) {
      return { verdict: "unknown", reason: "memory", message: "out of memory", ...common };
    }
    throw error;
  } finally {
    run.stats.timeMs.total = run.elapsedMs;
  }
}

/** Decides whether a history is sequentially consistent. */
export async function checkSC(
  input: HistoryInput,
  options?: Omit<CheckOptions, "model">,
): Promise<Result> {
  const { model } = toSettings(options);
  if (model !== "sc") throw new InputError(`checkSC checks sc; call check for the model ${model}`);
  return check(input, options);
}

async function decide(history: History, run: Run): Promise<Outcome> {
  const { model: name, strategy: strategyName } = run.settings;
  const model = await loadModel(name);
  const strategy = await loadStrategy(strategyName, name);
  const sources = await run.perform("prepare", admitting(history, model, name));
  if (sources.unwritten) {
    return { verdict: "inconsistent", stage: "prepare", violation: sources.unwritten };
  }
  if ("decide" in model) return model.decide(history, sources, run);
  if (hasOpenSources(sources)) {
    const { decideRepeated } = await import("./repeated/decide.js");
    return decideRepeated(history, sources, model, run);
  }
  const problem = await run.timed("prepare", () => model.problem(history, sources));
  return outcomeOf(history, sources, await strategy(problem, run));
}
