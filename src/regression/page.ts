import { counted, withCommas } from "../base/wording.js";
import { coverageHtml } from "../report/coverage.js";
import { SCRIPT, STYLE } from "../report/html/assets.js";
import { element, listing, pageHtml, preformatted } from "../report/html/shell.js";
import { CHART_STYLE } from "../report/protocol/chart.js";
import type { Diagnosis } from "./diagnosis.js";
import type { Summary } from "./suite.js";
import { exampleOf, headingOf, reachOf, suspectsOf, tallyOf, titleOf } from "./wording.js";
import { MOST_DRAWN, type TestResult } from "./work.js";

const MOST_ROWS = 1000;
const STATUS_STYLES = {
  pass: "consistent",
  fail: "inconsistent",
  unknown: "unknown",
  error: "problem",
};

/** The HTML report of a suite: its totals, the tests that did not pass, and pictures of the first. */
export class SuitePage {
  private readonly rows: string[] = [];
  private readonly sections: string[] = [];

  constructor(private readonly heading: string) {}

  add(result: TestResult, drawing: string | undefined): void {
    const { status, model = "", message = "", pattern, replay } = result;
    if (status === "pass") return;
    let title = element("span", titleOf(result));
    if (drawing !== undefined && result.cause === undefined && this.sections.length < MOST_DRAWN) {
      const id = `failure-${this.sections.length + 1}`;
      this.sections.push(section(id, `${titleOf(result)}: ${message}`, drawing, replay));
      title = `<a href="#${id}">${title}</a>`;
    } else if (this.rows.length >= MOST_ROWS) return;
    const cells = [
      element("td", status, STATUS_STYLES[status]),
      element("td", model),
      element("td", pattern ?? message),
    ];
    this.rows.push(`<td>${title}</td>${cells.join("")}`);
  }

  /** Seeds are drawn once for each cause. */
  addCause(diagnosis: Diagnosis): void {
    const { drawing = "", replay } = diagnosis.example;
    const lines = exampleOf(diagnosis).map((line) => element("p", line));
    const content = lines.join("") + drawing + preformatted(suspectsOf(diagnosis));
    this.sections.push(
      section(`failure-${this.sections.length + 1}`, headingOf(diagnosis), content, replay),
    );
  }

  render({ counts, bailed, cells, coverage, covered }: Summary): string {
    const { rows, sections } = this;
    const others = counts.fail + counts.unknown + counts.error;
    const asides = [
      bailed && "The suite was stopped by --bail.",
      sections.length === MOST_DRAWN &&
        counts.fail > MOST_DRAWN &&
        `The first ${MOST_DRAWN} failures are drawn.`,
      rows.length < others && `The table lists ${withCommas(rows.length)} tests; --json has all.`,
    ];
    const [reach, ...unreached] = cells ? reachOf(cells) : [];
    const summary = [
      element("h2", this.heading),
      element("h1", tallyOf(counts)),
      ...asides.map((aside) => (aside ? element("p", aside, "aside") : "")),
      rows.length > 0 ? listing(["Test", "Status", "Model", "Finding"], rows) : "",
      reach ? element("h3", reach) : "",
      preformatted(unreached.join("\n")),
      coverage ? coverageHtml(counted(covered, "consistent trace"), coverage) : "",
    ];
    return pageHtml({
      title: `seqcheck test: ${tallyOf(counts)}`,
      body: [`<section id="summary">${summary.join("\n")}</section>`, ...sections].join("\n"),
      style: STYLE + CHART_STYLE,
      script: SCRIPT,
    });
  }
}

function section(id: string, heading: string, content: string, replay: string | undefined): string {
  const command = replay ? preformatted(`replay: ${replay}`) : "";
  return `<section id="${id}">${element("h2", heading)}\n${content}\n${command}</section>`;
}
