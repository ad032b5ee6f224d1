import { ascendingSet } from "../base/arrays.js";
import { explainBriefly } from "../explain/explain.js";
import type { ExplainedViolation } from "../explain/explanation.js";
import type { History } from "../history/history.js";
import type { Settings } from "../engine/settings.js";
import { displayedOperation } from "../report/display.js";
import { storyDot } from "../report/dot.js";
import { Page } from "../report/html/page.js";
import { readLines } from "../report/html/source-lines.js";
import { othersText } from "../report/others.js";
import { storyOf } from "../report/story.js";
import { storyText } from "../report/text.js";
import type { Result } from "../engine/result.js";
import { traceTitle } from "../report/wording.js";
import { print } from "./output.js";
import { terminalStyle, type ProgressBar } from "./progress.js";
import { openReports, type Report } from "./report-file.js";

const MOST_QUOTED = 200;

/** The part of `seqcheck check` that explains violations: as text, and in the reports. */
export class Explanations {
  private readonly dot: Report | undefined;
  private readonly html: Report | undefined;
  private readonly page: Page | undefined;

  constructor(
    inputs: string[],
    private readonly values: {
      html?: string;
      dot?: string;
      json?: boolean;
      "keep-going"?: boolean;
    },
    private readonly settings: Settings,
    private readonly progress: ProgressBar,
  ) {
    const { html, dot } = openReports(values, ["html", "dot"], inputs);
    [this.html, this.dot] = [html, dot];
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
    const { settings, progress, values } = this;
    const onFirst = (first: ExplainedViolation): void => {
      progress.makeRoom();
      if (!asText && !this.dot) return;
      const story = storyOf(history, first);
      this.dot?.write(storyDot(traceTitle(history), story));
      if (asText) print(`${storyText(story, terminalStyle())}\n`);
    };
    const options = { keepGoing: values["keep-going"], isForDisplay: !values.json, onFirst };
    const explained = await explainBriefly(history, result, {
      ...settings,
      ...options,
      onProgress: progress.onExplaining,
    });
    progress.makeRoom();
    this.page?.add(history, explained);
    const others = asText && explained.others && storyOf(history, explained).others;
    if (others) print(`${othersText(others)}\n`);
    return explained;
  }

  /** For JSON, which has only ids otherwise. `ids` are those of a part's operations in the whole. */
  quote(history: History, explained: ExplainedViolation, ids?: ArrayLike<number>): object {
    const { core, minimal, localCore, stale = [], others, violation } = explained;
    const named = [
      ...(minimal ? core : violation.operations).slice(-MOST_QUOTED),
      ...(localCore?.operations ?? []),
      ...stale.flatMap(({ load, missed }) => [load, missed]),
      ...(others?.violations.flatMap(({ load }) => load) ?? []),
    ];
    const lines = ascendingSet(named).map((id) => ({
      id: ids?.[id] ?? id,
      line: history.line(id),
      thread: history.thread(id),
      text: displayedOperation(history, id),
      request: history.operation(id).request,
      response: history.operation(id).response,
      comment: history.comment(id),
      instruction: history.instruction(id),
    }));
    return { lines };
  }

  addProblem(message: string): void {
    this.page?.addProblem(message);
  }

  async finish(): Promise<void> {
    this.html?.close(await this.page?.htmlWithSource(readLines));
    this.dot?.close();
  }
}
