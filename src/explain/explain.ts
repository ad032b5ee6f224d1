import { check } from "../api/check.js";
import { Run } from "../engine/run.js";
import { toSettings, type CheckOptions } from "../engine/settings.js";
import { EXPLAIN, PROVER } from "./tuning.js";
import { toHistory, type HistoryInput } from "../history/from-input.js";
import { startingFrom, type History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { Budget, passLimit } from "./budget.js";
import { contextOf } from "./context.js";
import { CoreFinder, type Effort } from "./core.js";
import type { ExplainedResult, ExplainedViolation, InconsistentResult } from "./explanation.js";
import { othersAfter } from "./others.js";
import { Parts } from "./parts.js";

export interface ExplainOptions extends CheckOptions {
  /** Go on after the first violation, and list the others. */
  keepGoing?: boolean;
  /** @internal Called before the search for the others, which may take long. */
  onFirst?: (explained: ExplainedViolation) => void;
  /** @internal The result will only be rendered. */
  isForDisplay?: boolean;
}

const THOROUGH: Effort = { checking: Infinity, proving: PROVER.effort.thorough };

/**
 * As `check`, and a violation comes with a minimal core and a proof. `timeoutMs` covers both: if it
 * runs out after the verdict, the core is not known to be minimal and the proof may be missing. So
 * it may be where values repeat.
 */
export async function explain(
  input: HistoryInput,
  options?: ExplainOptions,
): Promise<ExplainedResult> {
  const settings = toSettings(checkOptionsOf(options));
  const history = toHistory(input);
  const result = await check(history, settings);
  if (result.verdict !== "inconsistent") return result;
  return explainViolation(history, result, withTimeLeft(result, options));
}

/** Explains the result of a check with these options, where other traces are waiting. */
export function explainBriefly(
  history: History,
  result: InconsistentResult,
  options?: ExplainOptions,
): Promise<ExplainedViolation> {
  const { fixed, perOperation } = EXPLAIN.briefWork;
  const effort: Effort =
    result.violation.suspect === undefined
      ? { checking: fixed + perOperation * history.length, proving: PROVER.effort.brief }
      : { checking: EXPLAIN.outlinedWork, proving: PROVER.effort.outlined };
  return explainViolation(history, result, withTimeLeft(result, options), {
    ...effort,
    isForDisplay: options?.isForDisplay,
  });
}

/** Explains the result of a check with these options, in at most `timeoutMs`. */
export async function explainViolation(
  given: History,
  result: InconsistentResult,
  options?: ExplainOptions,
  effort = THOROUGH,
): Promise<ExplainedViolation> {
  const { model, table, window, realTime, initial = "zero" } = result;
  const history = startingFrom(given, initial);
  const terms = { model: table ?? model, window, realTime, initial, coverage: false } as const;
  const run = new Run(history, toSettings({ ...checkOptionsOf(options), ...terms }));
  const parts = new Parts(history);
  const { core, explained } = await new CoreFinder(parts, result, run, effort).find();
  const budget = new Budget(run, EXPLAIN.contextWork + 2 * history.length);
  Object.assign(explained, await contextOf(explained, parts, core, budget).catch(passLimit));
  options?.onFirst?.(explained);
  if (options?.keepGoing) explained.others = await othersAfter(parts, explained, run);
  return explained;
}

function checkOptionsOf(options?: ExplainOptions): CheckOptions | undefined {
  if (typeof options !== "object" || options === null) return options;
  const { keepGoing = false, ...others } = options;
  delete others.onFirst;
  delete others.isForDisplay;
  if (typeof keepGoing !== "boolean") throw new InputError("keepGoing must be true or false");
  return others;
}

function withTimeLeft({ stats }: InconsistentResult, options?: ExplainOptions): ExplainOptions {
  return {
    ...options,
    timeoutMs: Math.max(0, (options?.timeoutMs ?? Infinity) - stats.timeMs.total),
  };
}
