import type { Comparison } from "../api/compare.js";
import { counted } from "../base/wording.js";
import { InputError } from "../history/input-error.js";
import { groupsBy, runsByName, UNITS, type Unit } from "./comparison-sizes.js";
import { terminalText } from "./escape.js";
import type { LinePlot, Point } from "./plot.js";

/** Each contender has the same colour and symbol in every plot. */
export const SERIES = [
  "wsc+enum (z3)",
  "ccm+enum (z3)",
  "dbcop",
  "wsc+dbcop",
  "wsc+enum (sat)",
  "ccm+enum (sat)",
  "auto",
];

/** The least time that the logarithmic scale shows. */
const LEAST_MS = 0.001;
const MOST_SYMBOLS_ON_A_LINE = 8;

/** Time by operations, time by threads, and traces solved against time. */
export function comparisonPlots(comparisons: Comparison[]): LinePlot[] {
  const plots = [...UNITS.map((unit) => sizePlot(unit, comparisons)), cactusPlot(comparisons)];
  return plots.map((plot) => ({ ...plot, series: SERIES }));
}

/** The plots of `seqcheck compare --svg`, from the results of `compare` on one or more traces. */
export async function comparisonSvg(comparisons: Comparison[]): Promise<string> {
  if (!Array.isArray(comparisons) || !comparisons[0] || !comparisons.every((one) => one?.runs))
    throw new InputError("comparisonSvg needs an array of one or more results of compare");
  const { linePlotSvg } = await import("./plot.js");
  return `${await linePlotSvg(comparisonPlots(comparisons))}\n`;
}

function sizePlot(unit: Unit, comparisons: Comparison[]): Omit<LinePlot, "series"> {
  const { groups, isRounded } = groupsBy(unit, comparisons);
  const points = groups.map(({ name, size, traces, gaveUp, netMs }): Point => ({
    series: name,
    x: size,
    ...(netMs && {
      y: Math.max(LEAST_MS, netMs.median),
      low: Math.max(LEAST_MS, netMs.lowerQuartile),
      high: Math.max(LEAST_MS, netMs.upperQuartile),
    }),
    ...(gaveUp > 0 && { flagged: true, note: `${gaveUp}/${traces}` }),
  }));
  const subtitle = ["Median; bars join the quartiles"];
  if (points.some(({ flagged }) => flagged)) {
    subtitle.push(
      "On top: timeouts or other limits, of all traces",
      "A ringed point leaves those out",
    );
  }
  const xTitle = isRounded ? `${unit}, rounded` : unit;
  return { title: `Time by ${unit}`, subtitle, xTitle, yTitle: "net time (ms)", points };
}

function cactusPlot(comparisons: Comparison[]): Omit<LinePlot, "series"> {
  const lines = Array.from(runsByName(comparisons), ([series, runs]) => {
    const times = runs.flatMap(({ netMs }) => (netMs ? Math.max(LEAST_MS, netMs.median) : []));
    return { series, times: times.sort((left, right) => left - right) };
  });
  const longest = Math.max(LEAST_MS, ...lines.map(({ times }) => times.at(-1) ?? 0));
  const points = lines.flatMap(({ series, times }): Point[] => {
    const stride = Math.ceil(times.length / MOST_SYMBOLS_ON_A_LINE);
    const steps = times.map((x, index) => {
      const plain = (times.length - 1 - index) % stride !== 0;
      return { series, x, y: index + 1, plain };
    });
    const start = { series, x: times[0] ?? longest, y: 0, plain: true };
    return [start, ...steps, { series, x: longest, y: times.length, plain: true }];
  });
  return {
    title: "Traces solved against time",
    subtitle: `Of ${counted(comparisons.length, "trace")}, under ${terminalText(comparisons[0].model)}`,
    xTitle: "net time for each trace (ms)",
    yTitle: "traces solved",
    points,
    timeAxis: "x",
  };
}
