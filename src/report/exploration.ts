// What `explore` found for a program, as text and as a page.
import { counted } from "../base/wording.js";
import { spelled } from "../explore/programs/values.js";
import { type ExploreResult, type Failure, type RunStep } from "../explore/programs/result.js";
import { axeText } from "../formats/axe-writer.js";
import type { Place } from "../history/input-error.js";
import { alignColumns } from "./columns.js";
import { markupText, terminalText } from "./escape.js";
import { element, pageHtml, preformatted } from "./html/shell.js";

const RUN_HEADING = "A run that fails, in the order in which memory sees it";

const STYLE = `
.finding { white-space: pre-wrap }
.run { overflow-x: auto; margin: 8px 0 }
.run th { text-align: left; font-size: 14px; white-space: nowrap }
.run td, .run th { padding: 3px 12px; border-left: 1px solid var(--rule); vertical-align: top }
.run tr > :first-child { border: 0; padding-left: 0; color: var(--faint); text-align: right }
.run td { white-space: nowrap }
.run code { font: 13px/1.5 var(--mono); display: block }
.run .early { box-shadow: inset 3px 0 var(--red); background: var(--panel) }
.run .early code { color: var(--red); font-weight: 600 }
.run tr:target { background: var(--lit) }
`;

const COLOURS = { holds: "consistent", fails: "inconsistent", unknown: "unknown" };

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
function explorationVerdict({ verdict, model, stats }: ExploreResult): string {
  const size = counted(stats.executions, "execution");
  return `${verdict} under ${model}${verdict === "fails" ? "" : `, ${size}`}`;
}

/** None if no thread ever returns anything. */
function outcomesText({ outcomes = [] }: ExploreResult): string[] {
  const saysAnything = outcomes.some((returns) => returns.some((value) => value !== undefined));
  return saysAnything ? outcomes.map((returns) => spelled(returns)) : [];
}

/** Such as "from 3, ahead of 7". `mention` gives the words for another step. */
function stepNotes({ source, passes }: RunStep, mention: (step: number) => string): string {
  const notes = [];
  if (source !== undefined) notes.push(source === "init" ? "initial" : `from ${mention(source)}`);
  if (passes !== undefined) notes.push(`ahead of ${mention(passes)}`);
  return notes.join(", ");
}

function placeText({ file, line }: Place): string {
  return file === undefined ? "" : `${file}:${line}`;
}

/** A self-contained page on what `explore` found. */
export function explorationHtml(result: ExploreResult, title = "seqcheck explore"): string {
  const parts = [
    element("h1", title),
    element("p", explorationVerdict(result), `headline ${COLOURS[result.verdict]}`),
  ];
  if (result.verdict !== "holds")
    parts.push(`<p class="finding">${markupText(result.message)}</p>`);
  if (result.verdict === "fails" && result.steps.length > 0) parts.push(...runHtml(result));
  const outcomes = outcomesText(result);
  if (outcomes.length > 0) {
    parts.push(
      element("h3", counted(outcomes.length, "outcome")),
      preformatted(outcomes.join("\n")),
    );
  }
  return pageHtml({ title, body: `<section>\n${parts.join("\n")}\n</section>`, style: STYLE });
}

/** A column for each thread, and a row for each step. */
function runHtml(failure: Failure): string[] {
  const { steps, threadNames, counterexample } = failure;
  const link = (index: number): string => `<a href="#step-${index + 1}">${index + 1}</a>`;
  const cell = (text: string, notes: string[], style = ""): string =>
    `<td${style && ` class="${style}"`}>${element("code", text)}<small>${notes.filter(Boolean).join(" · ")}</small></td>`;
  const row = (thread: number, content: string): string =>
    threadNames.map((_, column) => (column === thread ? content : "<td></td>")).join("");
  const rows = steps.map((step, index) => {
    const notes = [stepNotes(step, link), markupText(placeText(step))];
    const content = cell(step.text, notes, step.passes === undefined ? "" : "early");
    return `<tr id="step-${index + 1}"><td>${index + 1}</td>${row(step.thread, content)}</tr>`;
  });
  for (const wait of failure.reason === "deadlock" ? failure.waits : []) {
    const text = `waits for ever: ${wait.address} == ${wait.value}`;
    const content = cell(text, [markupText(placeText(wait))], "early");
    rows.push(`<tr><td></td>${row(wait.thread, content)}</tr>`);
  }
  const heading = ["", ...threadNames].map((name) => element("th", name)).join("");
  const legend = "A step in red takes effect ahead of one that comes before it in its thread.";
  return [
    element("h3", RUN_HEADING),
    steps.some(({ passes }) => passes !== undefined) ? element("p", legend, "aside") : "",
    `<div class="run"><table><tr>${heading}</tr>\n${rows.join("\n")}</table></div>`,
    `<details><summary>As a trace</summary>${preformatted(axeText(counterexample))}</details>`,
  ];
}
