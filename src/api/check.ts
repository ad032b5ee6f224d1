import { checkReferences } from "../history/references.js";
import { LimitReached } from "../base/task.js";
import { decide } from "../decide/decide.js";
import { ignoredDetails } from "../decide/lowering/plain-view.js";
import type { Assumptions, Result, Stats } from "../engine/result.js";
import { now, Run } from "../engine/run.js";
import { toSettings, type CheckOptions, type Settings } from "../engine/settings.js";
import { toHistory, type HistoryInput } from "../history/from-input.js";
import { NONE, startingFrom, type History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { hasMemoryOrder } from "../models/table.js";
import { refuseLateRivals } from "./late-initial.js";

/** Decides whether a memory model allows a history. Bad input rejects with an InputError. */
export async function check(input: HistoryInput, options?: CheckOptions): Promise<Result> {
  const startedAt = now();
  const settings = toSettings(options);
  const history = toHistory(input);
  return checkInRun(history, new Run(history, settings, startedAt));
}

/** `check`, for callers inside the package that set up the run themselves. */
export async function checkInRun(given: History, run: Run): Promise<Result> {
  const { settings } = run;
  const history = startingFrom(given, settings.initial);
  // What `from: "init"` may load depends on the start of memory.
  if (history !== given) checkReferences(history);
  if (settings.window !== undefined) refuseLateRivals(history, settings.window);
  const common = { ...describeCheck(history, settings), stats: run.stats };
  try {
    run.needsWitness ||= settings.coverage;
    const outcome = await decide(history, run);
    if (!settings.coverage || outcome.verdict !== "consistent") return { ...outcome, ...common };
    const { coverageOf } = await import("./coverage/coverage.js");
    return { ...outcome, ...common, ...(await coverageOf(history, outcome, run, common.warnings)) };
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

/** The fields of a result that do not depend on its verdict. */
export function describeCheck(
  history: History,
  settings: Settings,
): Assumptions & Pick<Result, "model" | "table" | "warnings"> {
  return {
    model: settings.model,
    ...(settings.table?.name === settings.model && { table: settings.table }),
    ...assumptionsOf(history, settings),
    ...warningsOf(history, settings),
  };
}

/** Adds the work of one check to that of others. */
export function addEffort(sum: Stats, { timeMs, conflicts, states }: Stats): void {
  for (const stage of Object.keys(timeMs) as (keyof Stats["timeMs"])[]) {
    sum.timeMs[stage] += timeMs[stage];
  }
  sum.conflicts += conflicts;
  sum.states += states;
}

function assumptionsOf(history: History, { window, realTime }: Settings): Assumptions {
  const assumptions: Assumptions = {};
  if (history.columns.startsUnknown) assumptions.initial = "unknown";
  if (window !== undefined) assumptions.window = window;
  if (realTime) assumptions.realTime = true;
  return assumptions;
}

function warningsOf(history: History, { model, realTime }: Settings): Pick<Result, "warnings"> {
  const warnings: string[] = [];
  const ignored = hasMemoryOrder(model) ? [] : ignoredDetails(history);
  if (ignored.length > 0)
    warnings.push(`the model ${model} takes no account of ${ignored.join(", or of ")}`);
  const lacking = realTime && lackingTimes(history);
  if (lacking) warnings.push(`real time orders nothing, as the trace has no ${lacking}`);
  if (history.columns.hasSplitAccesses && model !== "rvwmo") {
    warnings.push(
      "some instruction is several accesses, whose order the log does not show; a violation that rests on that order may be false, except under rvwmo",
    );
  }
  return warnings.length > 0 ? { warnings } : {};
}

/** Real time leads from a response to a request, so it needs both. */
function lackingTimes({ columns: { requestTimes, responseTimes } }: History): string | undefined {
  if (!requestTimes || !responseTimes) return "times";
  if (responseTimes.every((time) => time === NONE)) return "response times";
  return requestTimes.every((time) => time === NONE) ? "request times" : undefined;
}
