import { check } from "../api/check.js";
import { Run } from "../engine/run.js";
import { CHECK_OPTIONS, toSettings, type CheckOptions } from "../engine/settings.js";
import { EXPLAIN, PROVER } from "./tuning.js";
import { toHistory, type HistoryInput } from "../history/from-input.js";
import { startingFrom, type History } from "../history/history.js";
import { checkOptions, SWITCH } from "../history/options.js";
import { Budget, passLimit } from "./budget.js";
import { contextOf } from "./context.js";
import { CoreFinder, type Effort } from "./core.js";
import type { ExplainedResult, ExplainedViolation, InconsistentResult } from "./explanation.js";
import { othersAfter } from "./others.js";
import { Parts } from "./parts.js";

export interface ExplainOptions extends CheckOptions {
  /** Go on after the first violation, and list the others. */
  keepGoing?: boolean;
}

export interface ViolationOptions extends ExplainOptions {
  /** Called before the search for the others, which may take long. */
  onFirst?: (explained: ExplainedViolation) => void;
  /** The result will only be rendered. */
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
  options: ExplainOptions = {},
): Promise<ExplainedResult> {
  checkOptions(options, { ...CHECK_OPTIONS, keepGoing: SWITCH });
  const { keepGoing, ...checking } = options;
  const settings = toSettings(checking);
  const history = toHistory(input);
  const result = await check(history, settings);
  if (result.verdict !== "inconsistent") return result;
  return explainViolation(history, result, { ...settings, keepGoing });
}

/** Explains the result of a check with these options, where other traces are waiting. */
export function explainBriefly(
  history: History,
  result: InconsistentResult,
  options?: ViolationOptions,
): Promise<ExplainedViolation> {
  const { fixed, perOperation } = EXPLAIN.briefWork;
  const effort: Effort =
    result.violation.suspect === undefined
      ? { checking: fixed + perOperation * history.length, proving: PROVER.effort.brief }
      : { checking: EXPLAIN.outlinedWork, proving: PROVER.effort.outlined };
  return explainViolation(history, result, options, effort);
}

/** Explains the result of a check with these options, in what the check has left of `timeoutMs`. */
export async function explainViolation(
  given: History,
  result: InconsistentResult,
  { keepGoing, onFirst, isForDisplay, ...checking }: ViolationOptions = {},
  effort = THOROUGH,
): Promise<ExplainedViolation> {
  const { model, table, window, realTime, initial = "zero", stats } = result;
  const history = startingFrom(given, initial);
  const timeoutMs = Math.max(0, (checking.timeoutMs ?? Infinity) - stats.timeMs.total);
  const terms = { model: table ?? model, window, realTime, initial, coverage: false } as const;
  const run = new Run(history, toSettings({ ...checking, ...terms, timeoutMs }));
  const parts = new Parts(history);
  const finder = new CoreFinder(parts, result, run, { ...effort, isForDisplay });
  const { core, explained } = await finder.find();
  const budget = new Budget(run, EXPLAIN.contextWork + 2 * history.length);
  Object.assign(explained, await contextOf(explained, parts, core, budget).catch(passLimit));
  onFirst?.(explained);
  if (keepGoing) explained.others = await othersAfter(parts, explained, run);
  return explained;
}
