import { contenderName, type Comparison, type StrategyRun } from "../api/compare.js";
import { withCommas } from "../base/wording.js";
import {
  millisecondsText,
  netMs,
  NOT_APPLICABLE,
  summaryTables,
  verdictsText,
} from "./comparison.js";
import { element, listing, pageHtml, picture } from "./html/shell.js";
import { linePlotSvg, type Point, type Theme } from "./plot.js";

export interface TitledComparison extends Comparison {
  title: string;
}

const THEME: Theme = {
  series: ["grey", "blue", "green", "orange", "amber", "pink", "violet"].map(
    (name) => `var(--${name})`,
  ),
  text: "var(--text)",
  grid: "var(--rule)",
  background: "transparent",
};

const STYLE = `
.plots { display: flex; flex-wrap: wrap; gap: 16px }
.plots svg { min-width: 340px }
section:last-of-type td:first-child { min-width: min(24em, 50vw) }
section:last-of-type th { white-space: normal; overflow-wrap: normal }
.listing + .listing { margin-top: 14px }
.listing td + td, .listing th + th { text-align: right }
`;

/** The least time that the logarithmic scale shows. */
const LEAST_MS = 0.01;

/** A page with plots of time by operations and by threads. There must be at least one trace. */
export async function comparisonHtml(comparisons: TitledComparison[]): Promise<string> {
  const title = `Strategies compared under ${comparisons[0].model}`;
  const runs = comparisons.flatMap((comparison) => comparison.runs);
  const names = [...new Set(runs.map(contenderName))];
  const plot = async (unit: string, sizeOf: (run: StrategyRun) => number): Promise<string> => {
    const points = meanTimes(runs, sizeOf);
    const gaveUp = points.some((point) => point.flagged);
    const subtitle = gaveUp
      ? "A ring marks a lower bound: the strategy gave up on some traces"
      : undefined;
    const titles = {
      title: `Time by ${unit}`,
      subtitle,
      xTitle: unit,
      yTitle: "mean net time (ms)",
    };
    return picture(await linePlotSvg({ ...titles, points, series: names }, THEME));
  };
  const plots = [
    // Traces of about one length make one point.
    await plot("operations", ({ stats }) => Number(stats.operations.toPrecision(2))),
    await plot("threads", ({ stats }) => stats.threads),
  ];
  const totals = summaryTables(comparisons).map(([headings, ...rows]) =>
    listing(
      headings,
      rows.map((cells) => cells.map((text) => element("td", text)).join("")),
    ),
  );
  const traces = listing(
    ["trace", "verdict", "operations", "threads", ...names],
    comparisons.map((one) => traceRow(one, names)),
  );
  const sections = [
    [
      element("h1", title),
      element("p", verdictsText(comparisons)),
      `<div class="plots">${plots.join("")}</div>`,
      element(
        "p",
        "Each point is a mean over the traces of that size. Net time leaves out the start-up of a solver.",
        "aside",
      ),
    ],
    [element("h2", `Totals; times in ms, and "${NOT_APPLICABLE}" does not apply`), ...totals],
    [element("h2", 'Net time of each trace in ms; after ">" the strategy gave up'), traces],
  ];
  const body = sections.map((parts) => `<section>${parts.join("\n")}</section>`).join("\n");
  return pageHtml({ title, body, style: STYLE });
}

/** A point for each strategy and size. A run that gave up counts with the time that it had taken. */
function meanTimes(runs: StrategyRun[], sizeOf: (run: StrategyRun) => number): Point[] {
  const groups = new Map<string, StrategyRun[]>();
  for (const run of runs) {
    const key = `${contenderName(run)} ${sizeOf(run)}`;
    if (!groups.get(key)?.push(run)) groups.set(key, [run]);
  }
  return Array.from(groups.values(), (group) => ({
    series: contenderName(group[0]),
    x: sizeOf(group[0]),
    y: Math.max(LEAST_MS, group.reduce((sum, run) => sum + netMs(run), 0) / group.length),
    flagged: group.some((run) => run.verdict === "unknown"),
  }));
}

function traceRow({ title, verdict, runs }: TitledComparison, names: string[]): string {
  const { operations, threads } = runs[0].stats;
  const timeOf = (name: string): string => {
    const run = runs.find((one) => contenderName(one) === name);
    if (!run) return element("td", NOT_APPLICABLE);
    const time = millisecondsText(netMs(run));
    return run.verdict === "unknown" ? element("td", `> ${time}`, "unknown") : element("td", time);
  };
  const sizes = [operations, threads].map((count) => element("td", withCommas(count)));
  return [
    element("td", title),
    element("td", verdict, verdict),
    ...sizes,
    ...names.map(timeOf),
  ].join("");
}
