import {
  contenderName,
  type Comparison,
  type Contender,
  type StrategyRun,
} from "../api/compare.js";
import { counted, withCommas } from "../base/wording.js";
import type { History } from "../history/history.js";
import { alignColumns, fitted, tableHeading } from "./columns.js";
import { csvField } from "./escape.js";
import { tallyText } from "./wording.js";

/** A solver starts once for many checks, so its start-up would distort a comparison. */
export function netMs({ stats: { timeMs } }: StrategyRun): number {
  return timeMs.total - timeMs.solverStart;
}

interface Measure {
  heading: string;
  csvName: string;
  of(run: StrategyRun): number;
  /** Absent if every strategy has it. */
  appliesTo?(contender: Contender): boolean;
}

const saturates = ({ strategy }: Contender): boolean => strategy !== "dbcop";
const searches = ({ solver }: Contender): boolean => solver === undefined;
const solves = ({ strategy, solver }: Contender): boolean =>
  strategy === "auto" || solver !== undefined;
const visitsStates = ({ strategy }: Contender): boolean => strategy.endsWith("dbcop");

const NET: Measure = { heading: "net", csvName: "net_ms", of: netMs };
const START_UP: Measure = {
  heading: "start-up",
  csvName: "solver_start_ms",
  of: (run) => run.stats.timeMs.solverStart,
  appliesTo: solves,
};
const STAGES: Measure[] = [
  { heading: "prepare", csvName: "prepare_ms", of: (run) => run.stats.timeMs.prepare },
  {
    heading: "saturation",
    csvName: "saturation_ms",
    of: (run) => run.stats.timeMs.saturation,
    appliesTo: saturates,
  },
  {
    heading: "search",
    csvName: "search_ms",
    of: (run) => run.stats.timeMs.search,
    appliesTo: searches,
  },
  {
    heading: "solver",
    csvName: "solver_ms",
    of: (run) => run.stats.timeMs.solver,
    appliesTo: solves,
  },
];
const COUNTS: Measure[] = [
  { heading: "open pairs", csvName: "open_pairs", of: (run) => run.stats.openPairs },
  { heading: "states", csvName: "states", of: (run) => run.stats.states, appliesTo: visitsStates },
  { heading: "conflicts", csvName: "conflicts", of: (run) => run.stats.conflicts },
];
const MEASURES = [...STAGES, NET, START_UP, ...COUNTS];

export const NOT_APPLICABLE = "-";

/** The sum over some runs of one strategy. */
function cell(measure: Measure, runs: StrategyRun[]): string {
  if (measure.appliesTo?.(runs[0]) === false) return NOT_APPLICABLE;
  const sum = runs.reduce((total, run) => total + measure.of(run), 0);
  return COUNTS.includes(measure) ? withCommas(sum) : millisecondsText(sum);
}

/** Only no time at all is "0". */
export function millisecondsText(ms: number): string {
  if (ms === 0) return "0";
  return ms < 100 ? Math.max(ms, 0.1).toFixed(1) : withCommas(Math.round(ms));
}

const headingsOf = (measures: Measure[]): string[] => measures.map(({ heading }) => heading);

export function comparisonText(history: History, { model, verdict, runs }: Comparison): string {
  const measures = [NET, ...COUNTS];
  const rows = runs.map((run) => [
    contenderName(run),
    run.verdict,
    ...measures.map((measure) => cell(measure, [run])),
  ]);
  const limits = runs.filter((run) => run.verdict === "unknown");
  return [
    tableHeading(
      history,
      `${verdict} under ${model}, ${counted(history.length, "operation")}; times in ms`,
    ),
    alignColumns([["strategy", "verdict", ...headingsOf(measures)], ...rows], 2),
    ...limits.map((run) => fitted(`${contenderName(run)}: ${run.message}`, "  ")),
  ].join("");
}

/** Each is a row of headings and then a row for each strategy. */
export function summaryTables(comparisons: Comparison[]): string[][][] {
  const byName = new Map<string, StrategyRun[]>();
  const fastest = new Set<StrategyRun>();
  for (const { runs } of comparisons) {
    const decided = runs.filter((run) => run.verdict !== "unknown");
    fastest.add(decided.sort((left, right) => netMs(left) - netMs(right))[0]);
    for (const run of runs) {
      const name = contenderName(run);
      if (!byName.get(name)?.push(run)) byName.set(name, [run]);
    }
  }
  const table = (headings: string[], cellsOf: (runs: StrategyRun[]) => string[]): string[][] => [
    ["strategy", ...headings],
    ...Array.from(byName, ([name, runs]) => [name, ...cellsOf(runs)]),
  ];
  const times = [...STAGES, NET, START_UP];
  return [
    table(headingsOf(times), (runs) => times.map((measure) => cell(measure, runs))),
    table(["decided", "fastest", ...headingsOf(COUNTS)], (runs) => [
      withCommas(runs.filter((run) => run.verdict !== "unknown").length),
      withCommas(runs.filter((run) => fastest.has(run)).length),
      ...COUNTS.map((measure) => cell(measure, runs)),
    ]),
  ];
}

export function verdictsText(comparisons: Comparison[]): string {
  const counts = { consistent: 0, inconsistent: 0, unknown: 0 };
  for (const { verdict } of comparisons) counts[verdict]++;
  return tallyText(counts);
}

export function summaryText(comparisons: Comparison[]): string {
  const heading = `Totals for ${counted(comparisons.length, "trace")}; times in ms, and "${NOT_APPLICABLE}" does not apply\n`;
  const tables = summaryTables(comparisons).map((rows) => alignColumns(rows, 1));
  return `${heading}${tables.join("\n")}\n${verdictsText(comparisons)}\n`;
}

export const CSV_HEADER = `${[
  "file,index,name,model,operations,threads,strategy,solver,verdict,reason",
  ...MEASURES.map(({ csvName }) => csvName),
].join(",")}\n`;

/** A line for each run. */
export function comparisonCsv(file: string, history: History, { model, runs }: Comparison): string {
  const trace = [csvField(file), history.index, csvField(history.name ?? ""), csvField(model)];
  const line = (run: StrategyRun): string => {
    const { strategy, solver, verdict, reason, stats } = run;
    const values = MEASURES.map((measure) => Number(measure.of(run).toFixed(3)));
    const outcome = [stats.operations, stats.threads, strategy, solver, verdict, reason];
    return `${[...trace, ...outcome, ...values].join(",")}\n`;
  };
  return runs.map(line).join("");
}
