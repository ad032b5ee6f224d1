import { addEffort, check } from "./check.js";
import { toHistory, type HistoryInput } from "../history/from-input.js";
import { InputError } from "../history/input-error.js";
import { HIERARCHY } from "../models/table.js";
import { toSettings, type CheckOptions } from "../engine/settings.js";
import type { Result } from "../engine/result.js";
import { now, Run } from "../engine/run.js";
import { strategyApplies } from "../decide/strategies/table.js";

/**
 * The result of the strongest of sc, tso, pso, wmo and pow that allows a history, or pow's if none
 * does. It is `unknown`, with the name of the model, if a stronger one could not be decided. The
 * timeout and the stats cover all the models tried. Where the strategy has no meaning, `auto` runs.
 */
export async function checkStrongest(
  input: HistoryInput,
  options?: Omit<CheckOptions, "model">,
): Promise<Result> {
  const startedAt = now();
  const settings = toSettings(options);
  if ((options as CheckOptions | undefined)?.model !== undefined) {
    throw new InputError("checkStrongest chooses the model itself; call check to name one");
  }
  const history = toHistory(input);
  const results: Result[] = [];
  for (const model of HIERARCHY) {
    const strategy = strategyApplies(settings.strategy, model) ? settings.strategy : "auto";
    const timeoutMs = Math.max(0, settings.timeoutMs - (now() - startedAt));
    const result = await check(history, { ...settings, model, strategy, timeoutMs }).catch(
      (error): Result => {
        // The others could read the history, so it has something that only pow has no meaning for.
        if (model !== "pow" || !(error instanceof InputError)) throw error;
        const { stats } = new Run(history, settings);
        return {
          verdict: "unknown",
          reason: "size",
          message: `wmo forbids it, and ${error.cause}`,
          model,
          stats,
        };
      },
    );
    results.push(result);
    if (result.verdict !== "inconsistent") break;
  }
  const last = results.pop() as Result;
  for (const { stats } of results) addEffort(last.stats, stats);
  last.stats.timeMs.total = now() - startedAt;
  if (last.verdict === "unknown" && last.reason === "timeout") {
    last.message = `no verdict within ${settings.timeoutMs / 1000} s`;
  }
  return last;
}
