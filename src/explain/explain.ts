import { check } from "../api/check.js";
import { LimitReached } from "../base/task.js";
import { Run } from "../engine/run.js";
import { toSettings, type CheckOptions } from "../engine/settings.js";
import { EXPLAIN, PROVER } from "../engine/tuning.js";
import { toHistory, type HistoryInput } from "../history/from-input.js";
import { NONE, startingFrom, type History } from "../history/history.js";
import { memoryOrderOf } from "../models/choice.js";
import { hasMemoryOrder } from "../models/table.js";
import { Budget } from "./budget.js";
import { restsOnInitial, strongestAllowing, timeBases } from "./context.js";
import { Excerpt } from "./excerpt.js";
import type {
  ExplainedResult,
  ExplainedViolation,
  InconsistentResult,
  Proof,
} from "./explanation.js";
import { outlineOf } from "./outline.js";
import { Parts } from "./parts.js";
import { patternOf } from "./pattern.js";
import { prove } from "./prover/prove.js";
import { isSprawling, shrink } from "./shrink.js";
import { withSuspect } from "./suspect.js";

/** Work on checks is counted as in budget.ts, and work on a proof as in `Reachability`. */
interface Effort {
  checking: (length: number) => number;
  proving: number;
}

const THOROUGH: Effort = { checking: () => Infinity, proving: PROVER.effort.thorough };
const BRIEF: Effort = {
  checking: (length) => EXPLAIN.briefWork.fixed + EXPLAIN.briefWork.perOperation * length,
  proving: PROVER.effort.brief,
};
const OUTLINED: Effort = { checking: () => EXPLAIN.outlinedWork, proving: PROVER.effort.outlined };

/**
 * As `check`, and a violation comes with a minimal core and a proof. `timeoutMs` covers both: if it
 * runs out after the verdict, the core is not known to be minimal and the proof may be missing. So
 * it may be where repeated values make the core large; the explanation then has an outline.
 */
export async function explain(
  input: HistoryInput,
  options?: CheckOptions,
): Promise<ExplainedResult> {
  const settings = toSettings(options);
  const history = toHistory(input);
  const result = await check(history, settings);
  if (result.verdict !== "inconsistent") return result;
  return explainViolation(history, result, withTimeLeft(result, settings));
}

/** Explains the result of a check with these options, where other traces are waiting. */
export function explainBriefly(
  history: History,
  result: InconsistentResult,
  options?: CheckOptions,
): Promise<ExplainedViolation> {
  const effort = result.violation.suspect === undefined ? BRIEF : OUTLINED;
  return explainViolation(history, result, withTimeLeft(result, options), effort);
}

function withTimeLeft({ stats }: InconsistentResult, options?: CheckOptions): CheckOptions {
  return {
    ...options,
    timeoutMs: Math.max(0, (options?.timeoutMs ?? Infinity) - stats.timeMs.total),
  };
}

/** Explains the result of a check with these options, in at most `timeoutMs`. */
export async function explainViolation(
  given: History,
  result: InconsistentResult,
  options?: CheckOptions,
  effort = THOROUGH,
): Promise<ExplainedViolation> {
  const { model, table, window, realTime, initial = "zero" } = result;
  const history = startingFrom(given, initial);
  const settings = toSettings({ ...options, model: table ?? model, window, realTime, initial });
  const run = new Run(history, settings);
  const shrinking = new Run(history, {
    ...settings,
    timeoutMs: EXPLAIN.shrinkingShare * settings.timeoutMs,
  });
  const budget = new Budget(shrinking, effort.checking(history.length));
  const parts = new Parts(history);
  const sprawlingWork =
    EXPLAIN.sprawlingWork[result.violation.suspect === undefined ? "without" : "withSuspect"];
  const { kept, violation, minimal } = await shrink(parts, result.violation, budget, sprawlingWork);
  const explained: ExplainedViolation = { ...result, violation, ...parts.asCore(kept), minimal };
  const sprawls = isSprawling(parts, kept);
  if (minimal || !sprawls) {
    await addProof(
      explained,
      parts,
      kept,
      run,
      sprawls ? PROVER.slightEffort : effort.proving,
    ).catch(passLimit);
  }
  await addOutline(explained, parts, result, run).catch(passLimit);
  await addContext(explained, parts, kept, run).catch(passLimit);
  return explained;
}

/** What the time does not allow is left out. */
function passLimit(error: unknown): void {
  if (!(error instanceof LimitReached)) throw error;
}

async function addProof(
  explained: ExplainedViolation,
  parts: Parts,
  kept: number[],
  run: Run,
  effort: number,
): Promise<void> {
  const { model, minimal } = explained;
  // For another model, the shape of the proof under sc still names the pattern.
  const task = hasMemoryOrder(model)
    ? prove(parts, kept, { ...explained, model }, effort)
    : prove(parts, kept, { model: "sc" }, PROVER.slightEffort);
  const proof = await run.perform("search", task);
  if (proof && hasMemoryOrder(model)) explained.proof = proof;
  const pattern = minimal && proof && patternOf(parts, kept, proof.argument);
  if (pattern) explained.pattern = pattern;
}

async function addContext(
  explained: ExplainedViolation,
  parts: Parts,
  kept: number[],
  run: Run,
): Promise<void> {
  const { history } = parts;
  const core =
    kept.length >= history.length && !explained.minimal ? history : new Excerpt(parts, kept);
  const budget = new Budget(run, EXPLAIN.contextWork + 2 * history.length);
  const bases = await timeBases(explained, core, budget);
  if (explained.minimal || !isSprawling(parts, kept)) {
    const strongest = await strongestAllowing(core, budget);
    if (strongest !== undefined) explained.coreAllowedBy = strongest;
    // Unknown memory only makes a hard trace harder, so a long one is not checked again.
    const wasHard = explained.stats.conflicts > EXPLAIN.mostConflictsToCheckAgain;
    const share = wasHard ? new Budget(run, EXPLAIN.contextWork, budget) : budget;
    if (await restsOnInitial(parts, kept, share)) bases.push("initial");
  }
  if (bases.length > 0) explained.restsOn = bases;
}

async function addOutline(
  explained: ExplainedViolation,
  parts: Parts,
  checked: InconsistentResult,
  run: Run,
): Promise<void> {
  const { model, proof, core } = explained;
  if (!hasMemoryOrder(model) || (proof && isReadable(proof, core))) return;
  // The whole trace tells the search which sources are likely, so its violation is often the shorter.
  const inCore = new Set(core);
  const candidates = [checked.violation, explained.violation].filter(
    ({ operations }) => operations.length > 0 && operations.every((id) => inCore.has(id)),
  );
  const shortest = candidates
    .toSorted((left, right) => left.operations.length - right.operations.length)
    .at(0);
  let violation = [checked.violation, ...candidates].find(({ suspect }) =>
    inCore.has(suspect ?? NONE),
  );
  const isCrowd = shortest && !shortest.cycle && shortest.operations.length > EXPLAIN.readableCore;
  const named = violation ?? (isCrowd ? shortest : undefined);
  // A search that found no order only guesses at a suspect, and knows no way that leads to it.
  if (named && (!violation || violation.kind === "no-order")) {
    const budget = new Budget(run, EXPLAIN.contextWork + 2 * parts.history.length);
    violation = (await withSuspect(parts, named, budget)) ?? violation;
  }
  explained.violation = violation ?? shortest ?? explained.violation;
  const outline = violation && outlineOf(parts, memoryOrderOf(explained), violation);
  if (outline) explained.outline = outline;
}

function isReadable({ argument }: Proof, core: number[]): boolean {
  if (core.length <= EXPLAIN.readableCore) return true;
  return argument.kind === "cycle"
    ? argument.cycle.length <= EXPLAIN.readableCore
    : !("cases" in argument);
}
