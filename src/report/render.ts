import type { Result } from "../engine/result.js";
import type { ExplainedResult } from "../explain/explanation.js";
import { oneOf } from "../history/choices.js";
import { toHistory, type HistoryInput } from "../history/from-input.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { coverageText } from "./coverage.js";
import { storyDot } from "./dot.js";
import { terminalText } from "./escape.js";
import { Page } from "./html/page.js";
import { storyOf } from "./story.js";
import { explanationText } from "./text.js";
import { traceTitle, verdictText } from "./wording.js";

const FORMATS = ["text", "html", "dot"] as const;

/**
 * A result as `seqcheck check` shows it: as text, as a self-contained page, or as Graphviz graphs,
 * of which only a violation has any. A result of `explain` shows more than one of `check`.
 */
export function render(
  input: HistoryInput,
  result: Result | ExplainedResult,
  format: (typeof FORMATS)[number] = "text",
): string {
  const history = toHistory(input);
  const explained = asExplained(history, result);
  const isViolation = explained.verdict === "inconsistent";
  switch (oneOf("format", format, FORMATS)) {
    case "text":
      return [
        `${terminalText(verdictText(result))}\n`,
        isViolation ? explanationText(history, explained) : "",
        result.coverage ? coverageText(result.coverage) : "",
      ].join("");
    case "dot":
      return isViolation ? storyDot(traceTitle(history), storyOf(history, explained)) : "";
    case "html": {
      const page = new Page();
      page.add(history, explained);
      return page.html();
    }
  }
}

/** Where nobody has looked for a core, the whole history is one. */
function asExplained({ length }: History, result: Result | ExplainedResult): ExplainedResult {
  if (result?.stats?.operations !== length) {
    throw new InputError(
      "render needs a history and the result of check or explain for that history",
    );
  }
  if (result.verdict !== "inconsistent" || "core" in result) return result;
  return { ...result, core: Array.from({ length }, (_, id) => id), coreFinals: [], minimal: false };
}
