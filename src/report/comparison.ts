import type { History } from "../history/history.js";
import { withCommas } from "../base/wording.js";
import { contenderName, type Comparison, type StrategyRun } from "../api/compare.js";
import { alignColumns, tableHeading } from "./columns.js";
import { csvField, terminalText } from "./escape.js";

/** A solver starts once for many checks, so its start-up would distort a comparison. */
function netMs({ stats: { timeMs } }: StrategyRun): number {
  return timeMs.total - timeMs.solverStart;
}

const TIMES: [heading: string, field: string, of: (run: StrategyRun) => number][] = [
  ["prepare", "prepare_ms", (run) => run.stats.timeMs.prepare],
  ["saturation", "saturation_ms", (run) => run.stats.timeMs.saturation],
  ["search", "search_ms", (run) => run.stats.timeMs.search],
  ["solver", "solver_ms", (run) => run.stats.timeMs.solver],
  ["net", "net_ms", netMs],
  ["start-up", "solver_start_ms", (run) => run.stats.timeMs.solverStart],
];

const COUNTS: typeof TIMES = [
  ["open pairs", "open_pairs", (run) => run.stats.openPairs],
  ["states", "states", (run) => run.stats.states],
  ["conflicts", "conflicts", (run) => run.stats.conflicts],
];

const MEASURES = [...TIMES, ...COUNTS];
const measure = (run: StrategyRun): number[] => MEASURES.map(([, , of]) => of(run));

function table(second: string, rows: [name: string, second: string, values: number[]][]): string {
  const cell = (value: number, column: number): string =>
    value === 0 ? "-" : column < TIMES.length ? value.toFixed(1) : withCommas(value);
  const headings = ["strategy", second, ...MEASURES.map(([heading]) => heading)];
  const cells = rows.map(([name, text, values]) => [name, text, ...values.map(cell)]);
  return alignColumns([headings, ...cells], 2);
}

export function comparisonText(history: History, { model, verdict, runs }: Comparison): string {
  const size = `${withCommas(history.length)} operations`;
  const limits = runs
    .filter((run) => run.verdict === "unknown")
    .map((run) => `  ${terminalText(`${contenderName(run)}: ${run.message}`)}\n`);
  return [
    tableHeading(history, `${verdict} under ${model}, ${size}; times in ms`),
    table(
      "verdict",
      runs.map((run) => [contenderName(run), run.verdict, measure(run)]),
    ),
    ...limits,
  ].join("");
}

/** Sums over the traces, for each strategy. */
export class ComparisonTotals {
  traces = 0;
  private readonly rows = new Map<string, { decided: number; sums: number[] }>();

  add({ runs }: Comparison): void {
    this.traces++;
    for (const run of runs) {
      const row = this.rows.get(contenderName(run));
      this.rows.set(contenderName(run), {
        decided: (row?.decided ?? 0) + (run.verdict === "unknown" ? 0 : 1),
        sums: measure(run).map((value, column) => value + (row?.sums[column] ?? 0)),
      });
    }
  }

  text(): string {
    const rows = table(
      "decided",
      [...this.rows].map(([name, { decided, sums }]) => [name, withCommas(decided), sums]),
    );
    return `Totals for ${withCommas(this.traces)} traces; times in ms\n${rows}`;
  }
}

export const CSV_HEADER = `${[
  "file,index,name,model,operations,threads,strategy,solver,verdict,reason",
  ...MEASURES.map(([, field]) => field),
].join(",")}\n`;

/** A line for each run. */
export function comparisonCsv(file: string, history: History, { model, runs }: Comparison): string {
  const trace = [csvField(file), history.index, csvField(history.name ?? ""), model];
  const line = (run: StrategyRun): string => {
    const { strategy, solver, verdict, reason, stats } = run;
    const values = measure(run).map((value) => Number(value.toFixed(3)));
    const outcome = [stats.operations, stats.threads, strategy, solver, verdict, reason];
    return `${[...trace, ...outcome, ...values].join(",")}\n`;
  };
  return runs.map(line).join("");
}
