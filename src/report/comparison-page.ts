import { contenderName, type Comparison } from "../api/compare.js";
import { withCommas } from "../base/wording.js";
import { comparisonPlots } from "./comparison-plots.js";
import { runsByName } from "./comparison-sizes.js";
import { gaveUpNote, netText, NOT_APPLICABLE, summariesOf, verdictsText } from "./comparison.js";
import { element, listing, pageHtml, picture, textListing } from "./html/shell.js";
import type { Theme } from "./plot.js";

export interface TitledComparison extends Comparison {
  title: string;
}

const THEME: Theme = {
  series: ["blue", "orange", "green", "pink", "amber", "violet", "grey"].map(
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

/** A page with the plots, the summaries and each trace's times. There must be at least one trace. */
export async function comparisonHtml(comparisons: TitledComparison[]): Promise<string> {
  const title = `Strategies compared under ${comparisons[0].model}`;
  const names = [...runsByName(comparisons).keys()];
  const { linePlotSvg } = await import("./plot.js");
  const plots = await Promise.all(
    comparisonPlots(comparisons).map(async (plot) => picture(await linePlotSvg([plot], THEME))),
  );
  const note = gaveUpNote(comparisons);
  const summaries = summariesOf(comparisons).map(({ heading, tables }) => [
    element("h2", heading),
    ...tables.map(textListing),
    note && element("p", note, "aside"),
  ]);
  const traces = listing(
    ["trace", "verdict", "operations", "threads", ...names],
    comparisons.map((one) => traceRow(one, names)),
  );
  const sections = [
    [
      element("h1", title),
      element("p", verdictsText(comparisons)),
      `<div class="plots">${plots.join("")}</div>`,
      element("p", "Net time leaves out the start-up of a solver.", "aside"),
    ],
    ...summaries,
    [element("h2", 'Median net time of each trace in ms; after ">" the strategy gave up'), traces],
  ];
  const body = sections.map((parts) => `<section>${parts.join("\n")}</section>`).join("\n");
  return pageHtml({ title, body, style: STYLE });
}

function traceRow({ title, verdict, runs }: TitledComparison, names: string[]): string {
  const { operations, threads } = runs[0].stats;
  const timeOf = (name: string): string => {
    const run = runs.find((one) => contenderName(one) === name);
    if (!run) return element("td", NOT_APPLICABLE);
    return run.netMs ? element("td", netText(run)) : element("td", netText(run), "unknown");
  };
  const sizes = [operations, threads].map((count) => element("td", withCommas(count)));
  return [
    element("td", title),
    element("td", verdict, verdict),
    ...sizes,
    ...names.map(timeOf),
  ].join("");
}
