import { resolve } from "node:path";
import { explainBriefly } from "../explain/explain.js";
import type { ExplainedViolation } from "../explain/explanation.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import type { Settings } from "../engine/settings.js";
import { storyDot } from "../report/dot.js";
import { Page } from "../report/html/page.js";
import { readLines } from "../report/html/source-lines.js";
import { storyOf } from "../report/story.js";
import { storyText } from "../report/text.js";
import type { Result } from "../engine/result.js";
import { traceTitle } from "../report/wording.js";
import { print } from "./output.js";
import { isTerminal, type ProgressBar } from "./progress.js";
import { openReport, refuseTrace, type Report } from "./report-file.js";

/** The part of `seqcheck check` that explains violations: as text, and in the reports. */
export class Explanations {
  private readonly dot: Report | undefined;
  private readonly html: Report | undefined;
  private readonly page: Page | undefined;

  constructor(
    inputs: string[],
    { html, dot }: { html?: string; dot?: string },
    private readonly settings: Settings,
    private readonly progress: ProgressBar,
  ) {
    if (html && dot && resolve(html) === resolve(dot)) {
      throw new InputError("--html and --dot need different files");
    }
    for (const path of [html, dot]) if (path) refuseTrace(path, inputs);
    this.html = html ? openReport(html) : undefined;
    this.dot = dot ? openReport(dot) : undefined;
    this.page = html ? new Page() : undefined;
  }

  async add(
    history: History,
    result: Result,
    asText: boolean,
  ): Promise<ExplainedViolation | undefined> {
    if (result.verdict !== "inconsistent") {
      this.page?.add(history, result);
      return undefined;
    }
    const { settings, progress } = this;
    const options = { ...settings, onProgress: progress.onExplaining };
    const explained = await explainBriefly(history, result, options);
    progress.makeRoom();
    this.page?.add(history, explained);
    if (!asText && !this.dot) return explained;
    const story = storyOf(history, explained);
    this.dot?.write(storyDot(traceTitle(history), story));
    if (asText) {
      const onTerminal = isTerminal(1);
      const width = (onTerminal && process.stdout.columns) || undefined;
      print(`${storyText(story, { colour: onTerminal && !process.env.NO_COLOR, width })}\n`);
    }
    return explained;
  }

  addProblem(message: string): void {
    this.page?.addProblem(message);
  }

  async finish(): Promise<void> {
    if (this.page) this.html?.write(await this.page.htmlWithSource(readLines));
    this.html?.close();
    this.dot?.close();
  }
}
