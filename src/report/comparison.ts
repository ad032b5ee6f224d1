import {
  contenderName,
  type Comparison,
  type Contender,
  type StrategyRun,
} from "../api/compare.js";
import { netMsOf } from "../api/compare-timing.js";
import { counted, withCommas } from "../base/wording.js";
import type { Stage } from "../engine/result.js";
import type { History } from "../history/history.js";
import { alignColumns, fitted, tableHeading } from "./columns.js";
import { groupsBy, runsByName, UNITS, type Unit } from "./comparison-sizes.js";
import { csvField } from "./escape.js";
import { tallyText } from "./wording.js";

/** The median, or the time at which the strategy gave up. */
function netMs(run: StrategyRun): number {
  return run.netMs?.median ?? netMsOf(run.stats);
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

function stage(name: Stage, appliesTo?: Measure["appliesTo"]): Measure {
  return { heading: name, csvName: `${name}_ms`, of: (run) => run.stats.timeMs[name], appliesTo };
}

const NET: Measure = { heading: "net", csvName: "net_ms", of: netMs };
const START_UP = {
  ...stage("solverStart", solves),
  heading: "start-up",
  csvName: "solver_start_ms",
};
const STAGES = [
  stage("prepare"),
  stage("saturation", saturates),
  stage("search", searches),
  stage("solver", solves),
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
  if (runs.length === 0 || measure.appliesTo?.(runs[0]) === false) return NOT_APPLICABLE;
  const sum = runs.reduce((total, run) => total + measure.of(run), 0);
  return COUNTS.includes(measure) ? withCommas(sum) : millisecondsText(sum);
}

/** Only no time at all is "0". */
function millisecondsText(ms: number): string {
  if (ms === 0) return "0";
  if (ms < 10) return Math.max(ms, 0.01).toFixed(2);
  return ms < 100 ? ms.toFixed(1) : withCommas(Math.round(ms));
}

const rangeText = (from: number, to: number): string =>
  `${millisecondsText(from)}-${millisecondsText(to)}`;

/** Such as "> 10,000" for a strategy that gave up. */
export function netText(run: StrategyRun): string {
  return `${run.netMs ? "" : "> "}${millisecondsText(netMs(run))}`;
}

const headingsOf = (measures: Measure[]): string[] => measures.map(({ heading }) => heading);

export function comparisonText(history: History, { model, verdict, runs }: Comparison): string {
  const isRepeated = runs.some(({ netMs }) => netMs && netMs.samples.length > 1);
  const range = ({ netMs }: StrategyRun): string =>
    netMs ? rangeText(netMs.min, netMs.max) : NOT_APPLICABLE;
  const headings = ["strategy", "verdict", ...(isRepeated ? ["median", "range"] : ["net"])];
  const rows = runs.map((run) => [
    contenderName(run),
    run.verdict,
    netText(run),
    ...(isRepeated ? [range(run)] : []),
    ...COUNTS.map((measure) => cell(measure, [run])),
  ]);
  const limits = runs.filter((run) => run.verdict === "unknown");
  return [
    tableHeading(
      history,
      `${verdict} under ${model}, ${counted(history.length, "operation")}; times in ms`,
    ),
    alignColumns([[...headings, ...headingsOf(COUNTS)], ...rows], 2),
    ...limits.map((run) => fitted(`${contenderName(run)}: ${run.message}`, "  ")),
  ].join("");
}

/** A heading, and tables that each are a row of headings and further rows. */
export interface Summary {
  heading: string;
  tables: string[][][];
  /** The columns on the left that are not figures. */
  textColumns: number;
}

const GAVE_UP = "*";

export function summariesOf(comparisons: Comparison[]): Summary[] {
  return [...UNITS.map((unit) => sizeSummary(unit, comparisons)), totals(comparisons)];
}

function sizeSummary(unit: Unit, comparisons: Comparison[]): Summary {
  const { groups, isRounded } = groupsBy(unit, comparisons);
  const rows = groups.map(({ size, name, traces, gaveUp, netMs }) => [
    withCommas(size),
    gaveUp > 0 ? `${name} ${GAVE_UP}` : name,
    withCommas(traces),
    withCommas(gaveUp),
    netMs ? millisecondsText(netMs.median) : NOT_APPLICABLE,
    netMs ? rangeText(netMs.lowerQuartile, netMs.upperQuartile) : NOT_APPLICABLE,
  ]);
  return {
    heading: `By ${unit}${isRounded ? ", rounded" : ""}; net times in ms`,
    tables: [[[unit, "strategy", "traces", "gave up", "median", "quartiles"], ...rows]],
    textColumns: 2,
  };
}

function totals(comparisons: Comparison[]): Summary {
  const decided = (runs: StrategyRun[]): StrategyRun[] => runs.filter((run) => run.netMs);
  const fastest = new Set(
    comparisons.map(
      ({ runs }) => decided(runs).sort((left, right) => netMs(left) - netMs(right))[0],
    ),
  );
  const table = (headings: string[], cellsOf: (runs: StrategyRun[]) => string[]): string[][] => [
    ["strategy", ...headings],
    ...Array.from(runsByName(comparisons), ([name, runs]) => [
      decided(runs).length < runs.length ? `${name} ${GAVE_UP}` : name,
      ...cellsOf(runs),
    ]),
  ];
  const times = [...STAGES, NET, START_UP];
  const tables = [
    table(headingsOf(times), (runs) => times.map((measure) => cell(measure, decided(runs)))),
    table(["decided", "gave up", "fastest", ...headingsOf(COUNTS)], (runs) => [
      withCommas(decided(runs).length),
      withCommas(runs.length - decided(runs).length),
      withCommas(runs.filter((run) => fastest.has(run)).length),
      ...COUNTS.map((measure) => cell(measure, decided(runs))),
    ]),
  ];
  const heading = `Totals for ${counted(comparisons.length, "trace")}; times in ms, and "${NOT_APPLICABLE}" does not apply`;
  return { heading, tables, textColumns: 1 };
}

/** Empty if no strategy gave up. */
export function gaveUpNote(comparisons: Comparison[]): string {
  if (comparisons.every(({ runs }) => runs.every((run) => run.netMs))) return "";
  return `${GAVE_UP} The strategy gave up on some traces, which its figures leave out.`;
}

export function verdictsText(comparisons: Comparison[]): string {
  const counts = { consistent: 0, inconsistent: 0, unknown: 0 };
  for (const { verdict } of comparisons) counts[verdict]++;
  return tallyText(counts);
}

export function summaryText(comparisons: Comparison[]): string {
  const parts = summariesOf(comparisons).map(
    ({ heading, tables, textColumns }) =>
      `${heading}\n${tables.map((rows) => alignColumns(rows, textColumns)).join("\n")}`,
  );
  const notes = [gaveUpNote(comparisons), verdictsText(comparisons)].filter(Boolean);
  return [...parts, ...notes.map((note) => `${note}\n`)].join("\n");
}

export const CSV_HEADER = `${[
  "file,index,name,model,operations,threads,strategy,solver,verdict,reason",
  ...MEASURES.map(({ csvName }) => csvName),
  "runs,median_ms,min_ms,max_ms",
].join(",")}\n`;

/** A line for each strategy. */
export function comparisonCsv(file: string, history: History, { model, runs }: Comparison): string {
  const trace = [csvField(file), history.index, csvField(history.name ?? ""), csvField(model)];
  const line = (run: StrategyRun): string => {
    const { strategy, solver, verdict, reason, stats, netMs } = run;
    const outcome = [stats.operations, stats.threads, strategy, solver, verdict, reason];
    const spread = [netMs?.samples.length ?? 0, netMs?.median, netMs?.min, netMs?.max];
    const figures = [...MEASURES.map((measure) => measure.of(run)), ...spread];
    const values = figures.map((figure) => figure && Number(figure.toFixed(3)));
    return `${[...trace, ...outcome, ...values].join(",")}\n`;
  };
  return runs.map(line).join("");
}
