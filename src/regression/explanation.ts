import { explainViolation } from "../explain/explain.js";
import type { ExplainedViolation, InconsistentResult } from "../explain/explanation.js";
import type { History } from "../history/history.js";
import type { CheckOptions } from "../options.js";
import { explanationText } from "../report/text.js";

/** An explanation may take this long, or as long as its check did. */
const BUDGET_MS = 3000;

/** Explains a failed test without holding up the others. */
export async function explainInTime(
  history: History,
  result: InconsistentResult,
  options: CheckOptions,
): Promise<{ explained: ExplainedViolation; text: string }> {
  const spent = result.stats.timeMs.total;
  const left = Math.max(0, (options.timeoutMs ?? Infinity) - spent);
  const timeoutMs = Math.min(left, Math.max(BUDGET_MS, spent));
  const explained = await explainViolation(history, result, { ...options, timeoutMs });
  return { explained, text: explanationText(history, explained) };
}
