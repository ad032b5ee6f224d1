import { counted } from "../base/wording.js";
import { replaceFile } from "../formats/replace-file.js";
import { prepareReport } from "../regression/report-file.js";
import type { Diagnosis } from "../regression/diagnosis.js";
import type { SuitePage } from "../regression/page.js";
import { print, printAside, printWarning } from "./output.js";
import { isTerminal, ProgressBar } from "./progress.js";
import { coverageText } from "../report/coverage.js";
import { terminalText } from "../report/escape.js";
import type { JunitFile } from "../regression/junit.js";
import { now } from "../engine/run.js";
import type { Plan } from "../regression/plan.js";
import {
  detailsOf,
  exampleOf,
  headingOf,
  reachOf,
  replayOf,
  suspectsOf,
  tallyOf,
  titleOf,
  type ReplayArguments,
} from "../regression/wording.js";
import type { Reporter, Summary } from "../regression/suite.js";
import type { TestResult } from "../regression/work.js";

const REDRAW_MS = 100;
/** With no terminal, as in a batch job, progress is a line this often. */
const LOG_LINE_MS = 10_000;

/** A cause that would go past this has only its heading and the command that shows the rest. */
const MOST_LINES_OF_CAUSES = 110;

interface HtmlReport {
  path: string;
  page: SuitePage;
}

/** Throws now what would otherwise be thrown when the whole suite has run. */
export async function openHtmlReport(path: string, heading: string): Promise<HtmlReport> {
  prepareReport(path, "HTML");
  const { SuitePage } = await import("../regression/page.js");
  return { path, page: new SuitePage(heading) };
}

interface Outputs {
  json: boolean;
  html: HtmlReport | undefined;
  junit: JunitFile | undefined;
  replay: ReplayArguments;
}

/** Writes results as they come, with one write for all that came together. */
export class LiveReporter implements Reporter {
  private readonly counts: Summary["counts"] = { pass: 0, fail: 0, unknown: 0, error: 0 };
  private readonly warnings = new Set<string>();
  private readonly causes = new Set<string>();
  private linesOfCauses = 0;
  private readonly startedAt = now();
  private readonly progress = new ProgressBar();
  private readonly ticker: NodeJS.Timeout;
  private unwritten = "";
  private flushSoon: NodeJS.Immediate | undefined;

  constructor(
    heading: string,
    plan: Plan,
    private readonly outputs: Outputs,
  ) {
    // Folders are searched for this heading, to tell a saved report from a trace.
    this.say(heading);
    const draw = (): void => this.progress.show(tallyOf(this.counts), plan.fraction);
    const log = (): void =>
      printAside(`${Math.floor(100 * plan.fraction)}%: ${tallyOf(this.counts)}\n`);
    this.ticker = isTerminal(2) ? setInterval(draw, REDRAW_MS) : setInterval(log, LOG_LINE_MS);
    this.ticker.unref();
    this.progress.clearsOnInterrupt = true;
  }

  onResult(whole: TestResult): void {
    const result = { ...whole, drawing: undefined, taken: undefined };
    const { json, junit, html, replay } = this.outputs;
    for (const warning of result.warnings ?? []) this.onWarning(warning, `${titleOf(result)}: `);
    this.counts[result.status]++;
    if (result.status !== "pass") result.replay ??= replayOf(result, replay);
    junit?.add(result);
    html?.page.add(result, whole.drawing);
    if (json) this.unwritten += `${JSON.stringify(result)}\n`;
    else if (result.cause === undefined) this.unwritten += textOf(result);
    else if (!this.causes.has(result.cause)) {
      // A long suite tells of each cause at once, and shows it at the end.
      this.causes.add(result.cause);
      this.unwritten += `FAIL ${terminalText(`${titleOf(result)}: ${result.cause}`)}\n`;
    }
    this.flushSoon ??= setImmediate(() => this.flush());
  }

  onDiagnosis(diagnosis: Diagnosis): void {
    const { json, html, replay } = this.outputs;
    const { example } = diagnosis;
    example.replay ??= replayOf(example, replay);
    html?.page.addCause(diagnosis);
    const heading = [headingOf(diagnosis), ...exampleOf(diagnosis)].map(terminalText).join("\n  ");
    const told = (...parts: (string | undefined)[]): string =>
      `\n${heading}\n${detailsOf({ ...example, explanation: parts.filter(Boolean).join("\n") })}`;
    const whole = told(json ? "" : example.explanation, suspectsOf(diagnosis));
    const lines = this.linesOfCauses + whole.split("\n").length;
    const text = this.linesOfCauses === 0 || lines <= MOST_LINES_OF_CAUSES ? whole : told();
    this.linesOfCauses += text.split("\n").length;
    this.flush();
    this.progress.clear();
    this.say(text.trimEnd());
  }

  onWarning(message: string, subject = ""): void {
    // Each worker that reads a file gives the same warnings.
    if (this.warnings.has(message)) return;
    this.warnings.add(message);
    this.progress.clear();
    printWarning(subject + message);
  }

  /** With no summary, the run was cut short by an error. */
  finish(summary: Summary | undefined): void {
    clearInterval(this.ticker);
    this.flush();
    this.progress.clear();
    if (!summary) return;
    const { junit, html } = this.outputs;
    junit?.close();
    if (html) replaceFile(html.path, html.page.render(summary));
    const { counts, bailed, updates, cells, coverage, covered } = summary;
    if (this.linesOfCauses > 0) this.say("");
    if (coverage)
      this.say(
        `What ${counted(covered, "consistent trace")} exercised:\n${coverageText(coverage)}`,
      );
    for (const line of cells ? reachOf(cells) : []) this.say(terminalText(line));
    if (updates) {
      this.say(
        `baseline: ${updates.added} added, ${updates.changed} changed, ${updates.removed} removed`,
      );
    }
    const seconds = ((now() - this.startedAt) / 1000).toFixed(1);
    this.say(`${tallyOf(counts)} in ${seconds} s${bailed ? "; stopped by --bail" : ""}`);
  }

  private flush(): void {
    clearImmediate(this.flushSoon);
    this.flushSoon = undefined;
    this.outputs.junit?.flush();
    if (this.unwritten === "") return;
    // JSON that goes to a file comes all the time, and would keep the bar from ever showing.
    if (!this.outputs.json || isTerminal(1)) this.progress.clear();
    print(this.unwritten);
    this.unwritten = "";
  }

  private say(line: string): void {
    (this.outputs.json ? printAside : print)(`${line}\n`);
  }
}

function textOf(result: TestResult): string {
  const { status, model, verdict, expected, expectedBy, file } = result;
  if (status === "pass") {
    if (expectedBy !== "baseline" || verdict === expected) return "";
    return `${terminalText(`CHANGED ${titleOf(result)}: now ${verdict} under ${model}`)}\n`;
  }
  const { message = "" } = result;
  const isLocated = file !== undefined && message.startsWith(`${file}:`);
  const under = status === "unknown" && model ? ` under ${model}` : "";
  const headline = isLocated ? message : `${titleOf(result)}${under}: ${message}`;
  return `${status.toUpperCase()} ${terminalText(headline)}\n${detailsOf(result)}\n`;
}
