import { check } from "../api/check.js";
import { toHistory, type HistoryInput } from "../history/from-input.js";
import { startingFrom, type History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { toSettings, type CheckOptions } from "../engine/settings.js";
import { Run } from "../engine/run.js";
import { LimitReached } from "../base/task.js";
import { checkStrongest } from "../api/strongest.js";
import { hasMemoryOrder } from "../models/table.js";
import { Excerpt } from "./excerpt.js";
import type { ExplainedResult, ExplainedViolation, InconsistentResult } from "./explanation.js";
import { Parts } from "./parts.js";
import { patternOf } from "./pattern.js";
import { prove } from "./prover/prove.js";
import { shrink } from "./shrink.js";

/** A brief explanation may take this long, or as long as its check did. */
const BRIEF_MS = 3000;
/** Shrinking leaves the rest of the time to the proof. */
const SHRINKING_SHARE = 0.75;
/** Tens of seconds. A proof that takes more would be too long to read. */
const PROOF_EFFORT = 5e9;
const PATTERN_EFFORT = 1e7;

/**
 * As `check`, and a violation comes with a minimal core and a proof. `timeoutMs` covers both: if it
 * runs out after the verdict, the core is not known to be minimal and the proof may be missing.
 */
export async function explain(
  input: HistoryInput,
  options?: CheckOptions,
): Promise<ExplainedResult> {
  const settings = toSettings(options);
  const history = toHistory(input);
  const result = await check(history, settings);
  if (result.verdict !== "inconsistent") return result;
  const timeoutMs = Math.max(0, settings.timeoutMs - result.stats.timeMs.total);
  return explainViolation(history, result, { ...settings, timeoutMs });
}

/** Explains the result of a check with these options, where other traces are waiting. */
export function explainBriefly(
  history: History,
  result: InconsistentResult,
  options?: CheckOptions,
): Promise<ExplainedViolation> {
  const spent = result.stats.timeMs.total;
  const left = Math.max(0, (options?.timeoutMs ?? Infinity) - spent);
  return explainViolation(history, result, {
    ...options,
    timeoutMs: Math.min(left, Math.max(BRIEF_MS, spent)),
  });
}

/** Explains the result of a check with these options, in at most `timeoutMs`. */
export async function explainViolation(
  given: History,
  result: InconsistentResult,
  options?: CheckOptions,
): Promise<ExplainedViolation> {
  const { model, window, realTime, initial = "zero" } = result;
  const history = startingFrom(given, initial);
  const run = new Run(history, toSettings({ ...options, model, window, realTime, initial }));
  const timeoutMs = SHRINKING_SHARE * run.settings.timeoutMs;
  const parts = new Parts(history);
  const { kept, violation, minimal } = await shrink(parts, result.violation, {
    ...run.settings,
    timeoutMs,
  });
  const explained: ExplainedViolation = { ...result, violation, ...parts.asCore(kept), minimal };
  try {
    await describe(explained, parts, kept, run);
  } catch (error) {
    // Not every model of the hierarchy takes synchronisation, or repeated values.
    if (!(error instanceof LimitReached || error instanceof InputError)) throw error;
  }
  return explained;
}

/** Adds the proof, the pattern and the strongest model, as far as time allows. */
async function describe(
  explained: ExplainedViolation,
  parts: Parts,
  kept: number[],
  run: Run,
): Promise<void> {
  const { model, minimal } = explained;
  // For another model, the shape of the proof under sc still names the pattern.
  const task = hasMemoryOrder(model)
    ? prove(parts, kept, { ...explained, model }, PROOF_EFFORT)
    : prove(parts, kept, { model: "sc" }, PATTERN_EFFORT);
  const proof = await run.perform("search", task);
  if (proof && hasMemoryOrder(model)) explained.proof = proof;
  const pattern = minimal && proof && patternOf(parts, kept, proof.argument);
  if (pattern) explained.pattern = pattern;

  run.throwIfStopped();
  const { globalClock, signal } = run.settings;
  const core = new Excerpt(parts, kept);
  const timeoutMs = Math.max(0, run.remainingMs);
  const strongest = await checkStrongest(core, { globalClock, signal, timeoutMs });
  if (strongest.verdict === "unknown") return;
  explained.coreAllowedBy = strongest.verdict === "consistent" ? strongest.model : null;
}
