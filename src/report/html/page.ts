import type { ExplainedResult } from "../../explain/explanation.js";
import type { History } from "../../history/history.js";
import { counted, withCommas } from "../../base/wording.js";
import { tallyText, traceTitle, verdictText } from "../wording.js";
import { coverageHtml } from "../coverage.js";
import { storyOf, type Story } from "../story.js";
import { SCRIPT, STYLE } from "./assets.js";
import { Surroundings } from "./surroundings.js";
import { element, listing, pageHtml } from "./shell.js";
import { violationHtml } from "./violation.js";

// These keep the page small however many traces there are. The counts cover all of them.
const MOST_ROWS = 1000;
const MOST_DRAWN = 25;
const MOST_PROBLEMS = 20;

/** A phone has room for the trace, the verdict and the link to the picture. */
const NARROW_STYLE = `@media (max-width: 600px) {
  #summary :is(th, td):nth-child(2n) { display: none }
  #summary td { white-space: normal; min-width: 6.5em }
}`;

interface Drawn {
  title: string;
  file: string | undefined;
  story: Story;
  surroundings: Surroundings;
}

/** A self-contained report. It keeps no history, only what it will show. */
export class Page {
  private readonly counts = { consistent: 0, inconsistent: 0, unknown: 0 };
  private readonly patterns = new Map<string, number>();
  private readonly rows = { drawn: [] as string[], failed: [] as string[], passed: [] as string[] };
  private readonly drawn: Drawn[] = [];
  private readonly covered: string[] = [];
  private readonly problems: string[] = [];

  add(history: History, result: ExplainedResult): void {
    this.counts[result.verdict]++;
    if (result.coverage && this.covered.length < MOST_DRAWN)
      this.covered.push(coverageHtml(traceTitle(history), result.coverage));
    let rows = result.verdict === "consistent" ? this.rows.passed : this.rows.failed;
    let finding = element("span", result.verdict === "unknown" ? result.message : "");
    if (result.verdict === "inconsistent") {
      const pattern = result.pattern ?? "no known pattern";
      const seen = this.patterns.get(pattern) ?? 0;
      this.patterns.set(pattern, seen + 1);
      finding = `${pattern}, ${counted((result.localCore?.operations ?? result.core).length, "operation")}`;
      if (this.drawn.length < MOST_DRAWN || seen === 0) {
        const story = storyOf(history, result);
        const surroundings = new Surroundings(
          history,
          story.operations.map(({ id }) => id),
        );
        const title = `${traceTitle(history)}: ${verdictText(result)}`;
        this.drawn.push({ title, file: history.file, story, surroundings });
        finding = `<a href="#violation-${this.drawn.length}">${finding}</a>`;
        rows = this.rows.drawn;
      }
    }
    if (rows.length >= MOST_ROWS) return;
    const cells = [
      element("td", traceTitle(history)),
      element("td", result.model),
      element("td", result.verdict, result.verdict),
      element("td", withCommas(history.length)),
    ];
    rows.push(`${cells.join("")}<td>${finding}</td>`);
  }

  addProblem(message: string): void {
    if (this.problems.length < MOST_PROBLEMS) this.problems.push(message);
  }

  /** `readLines` gives those of some lines of a file that can be read again. */
  async htmlWithSource(
    readLines: (file: string, wanted: Set<number>) => Promise<Map<number, string>>,
  ): Promise<string> {
    for (const file of new Set(this.drawn.map((drawn) => drawn.file))) {
      const places = this.drawn
        .filter((drawn) => drawn.file === file)
        .map((drawn) => drawn.surroundings);
      const texts = await readLines(
        file ?? "-",
        new Set(places.flatMap((place) => place.wantedLines)),
      );
      for (const place of places) place.useText(texts);
    }
    return this.html();
  }

  html(): string {
    const violations = this.drawn.map(
      ({ title, story, surroundings }, index) =>
        `<section id="violation-${index + 1}">${element("h2", title)}\n${violationHtml(story, surroundings)}</section>`,
    );
    return pageHtml({
      title: `seqcheck: ${tallyText(this.counts)}`,
      body: [
        `<section id="summary">${this.summary()}</section>`,
        ...violations,
        ...this.covered,
      ].join("\n"),
      style: STYLE + NARROW_STYLE,
      script: SCRIPT,
    });
  }

  private summary(): string {
    const { counts, drawn } = this;
    const rows = Object.values(this.rows).flat().slice(0, MOST_ROWS);
    const patterns = [...this.patterns]
      .sort(([, left], [, right]) => right - left)
      .map(([pattern, count]) => `${pattern}: ${withCommas(count)}`);
    const asides = [
      counts.inconsistent > 1 && patterns.join("; "),
      drawn.length < counts.inconsistent &&
        `The first ${MOST_DRAWN} violations are drawn, and the first of each pattern.`,
      rows.length < counts.consistent + counts.inconsistent + counts.unknown &&
        `The table lists ${withCommas(rows.length)} traces, failures first; --json has all.`,
    ];
    return [
      element("h1", tallyText(counts)),
      ...this.problems.map((message) => element("p", `Not checked: ${message}`, "problem")),
      ...asides.map((aside) => (aside ? element("p", aside, "aside") : "")),
      listing(["Trace", "Model", "Verdict", "Operations", "Finding"], rows),
    ].join("\n");
  }
}
