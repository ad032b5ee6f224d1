import { check } from "../api/check.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { isBuiltIn, MODEL_NAMES, type ModelName } from "../models/table.js";
import type { SimulateOptions } from "../simulator/options.js";
import type { Baseline } from "./baseline.js";
import { commentedVerdicts } from "./expectations.js";
import type { Setup, Subject, TestResult } from "./work.js";

/**
 * The checks that a trace gets. Comments go before the baseline. With no comments, it is also
 * checked under the model that was asked for, and with no expectation at all under its usual one.
 */
export function checksOf(
  history: History,
  trace: Subject,
  usualModel: ModelName,
  { model: askedFor }: Setup,
  baseline: Baseline | undefined,
): Subject[] {
  const checks: Subject[] = [];
  const add = (
    model: ModelName,
    expected: Subject["expected"],
    expectedBy: Subject["expectedBy"],
  ): void => {
    if (checks.every((other) => other.model !== model))
      checks.push({ ...trace, model, expected, expectedBy });
  };
  const known = askedFor && !isBuiltIn(askedFor) ? [...MODEL_NAMES, askedFor] : MODEL_NAMES;
  const commented = commentedVerdicts(history, known);
  for (const [model, verdict] of commented) add(model, verdict, "comment");
  for (const [model, verdict] of baseline?.entries.get(baseline.keyOf(trace)) ?? []) {
    if (known.includes(model)) add(model, verdict, "baseline");
  }
  if (checks.length === 0 || (askedFor && commented.size === 0)) {
    add(askedFor ?? usualModel, "consistent", "default");
  }
  return checks;
}

/** Checks a trace under one model, and compares the verdict with what is expected. */
export async function judge(
  history: History,
  subject: Subject,
  setup: Setup,
  beforeExplaining: (failure: TestResult) => unknown,
  run?: SimulateOptions,
): Promise<TestResult> {
  const { model, expected, expectedBy } = subject;
  const result = await check(history, { ...setup.checking, model });
  const { verdict, stats, warnings, coverage } = result;
  if (result.verdict === "unknown") {
    const { reason, message } = result;
    return { status: "unknown", ...subject, verdict, reason, message, stats, warnings };
  }
  if (verdict === expected || (setup.update && expectedBy !== "comment")) {
    return { status: "pass", ...subject, verdict, stats, warnings, coverage };
  }
  const message = `${verdict} under ${model}, but expected to be ${expected}`;
  const failure: TestResult = { status: "fail", ...subject, verdict, message, stats, warnings };
  if (result.verdict === "consistent") return failure;
  await beforeExplaining(failure);
  const { explanationOf } = await import("./failure.js");
  return { ...failure, ...(await explanationOf(history, result, setup, run)) };
}

/** The result for a trace that could not be read, made or checked. */
export function resultOfError(error: unknown, subject: Subject): TestResult {
  if (error instanceof InputError) {
    return { status: "error", ...subject, message: error.message, line: error.line };
  }
  const { message, stack } = error as Error;
  const isOfSystem = error instanceof Error && "syscall" in error;
  return {
    status: "error",
    ...subject,
    message: isOfSystem ? message : `internal error: ${stack ?? error}`,
  };
}
