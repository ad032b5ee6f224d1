import { counted } from "../base/wording.js";
import { spelled } from "../explore/programs/values.js";
import type { ExploreResult, RunStep } from "../explore/programs/result.js";
import type { Place } from "../history/input-error.js";
import { alignColumns } from "./columns.js";
import { terminalText } from "./escape.js";

export const RUN_HEADING = "A run that fails, in the order in which memory sees it";

/** What `explore` found, with the run of a failure or the outcomes. */
export function explorationText(result: ExploreResult): string {
  const parts = [`${explorationVerdict(result)}\n`];
  if (result.verdict !== "holds") {
    parts[0] += result.message.replace(/^.*$/gm, (line) => `  ${terminalText(line)}`) + "\n";
  }
  if (result.verdict === "fails" && result.steps.length > 0) {
    const rows = result.steps.map((step, index) =>
      [
        String(index + 1).padStart(String(result.steps.length).length),
        result.threadNames[step.thread],
        step.text,
        stepNotes(step, (other) => `${other + 1}`),
        placeText(step),
      ].map(terminalText),
    );
    parts.push(`${RUN_HEADING}:\n${alignColumns(rows, rows[0].length)}`);
  }
  const outcomes = outcomesText(result).map((outcome) => `  ${terminalText(outcome)}\n`);
  if (outcomes.length > 0)
    parts.push(`${counted(outcomes.length, "outcome")}:\n${outcomes.join("")}`);
  return parts.join("\n");
}

/** Such as "holds under pso, 2,520 executions". */
export function explorationVerdict({ verdict, model, stats }: ExploreResult): string {
  const size = counted(stats.executions, "execution");
  return `${verdict} under ${model}${verdict === "fails" ? "" : `, ${size}`}`;
}

/** None if no thread ever returns anything. */
export function outcomesText({ outcomes = [] }: ExploreResult): string[] {
  const saysAnything = outcomes.some((returns) => returns.some((value) => value !== undefined));
  return saysAnything ? outcomes.map((returns) => spelled(returns)) : [];
}

/** Such as "from 3, ahead of 7". `mention` gives the words for another step. */
export function stepNotes({ source, passes }: RunStep, mention: (step: number) => string): string {
  const notes = [];
  if (source !== undefined) notes.push(source === "init" ? "initial" : `from ${mention(source)}`);
  if (passes !== undefined) notes.push(`ahead of ${mention(passes)}`);
  return notes.join(", ");
}

export function placeText({ file, line }: Place): string {
  return file === undefined ? "" : `${file}:${line}`;
}
