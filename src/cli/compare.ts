import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { SOLVER_NAMES, STRATEGY_NAMES } from "../engine/settings.js";
import { MEMORY_ORDER_NAMES } from "../models/table.js";
import { comparisonHtml, type TitledComparison } from "../report/comparison-page.js";
import { comparisonCsv, comparisonText, CSV_HEADER, summaryText } from "../report/comparison.js";
import { terminalText } from "../report/escape.js";
import type { Verdict } from "../engine/result.js";
import {
  compare,
  COMPARE_TIMEOUT_MS,
  planComparison,
  StrategiesDisagree,
  type CompareOptions,
  type Comparison,
} from "../api/compare.js";
import { comparisonSvg } from "../report/comparison-plots.js";
import { traceTitle } from "../report/wording.js";
import { milliseconds, wholeNumber } from "./arguments.js";
import { forEachTrace, settingsFrom } from "./checking.js";
import { defineCommand, EXIT_BAD_INPUT } from "./command.js";
import { INPUT_OPTIONS } from "./input.js";
import { openReports } from "./report-file.js";
import { modelFrom, modelOption } from "./model-option.js";
import { print, printProblem, printWarning, warnOfNoEffect } from "./output.js";
import { ProgressBar } from "./progress.js";

const REPORTS = ["svg", "html"] as const;
const DRAWINGS = { svg: comparisonSvg, html: comparisonHtml };

export const command = defineCommand({
  usage: "PATH... [options]",
  description:
    "Times every strategy on each trace, after a warm-up, and sums up by operations and by threads.\n" +
    'The "net" time leaves out the start-up of a solver. Strategies that disagree are an error,\n' +
    "with exit code 2.",
  options: {
    model: modelOption(MEMORY_ORDER_NAMES),
    strategy: {
      value: "A,B,...",
      list: true,
      help: `${STRATEGY_NAMES.join(", ")} (default: all that apply)`,
    },
    solver: {
      value: "A,B",
      list: true,
      help: `${SOLVER_NAMES.join(", ")}: for +enum (default: both)`,
    },
    repeat: {
      value: "N",
      help: "timed runs of each strategy, for a median and a range (default: 1)",
    },
    timeout: {
      value: "SECONDS",
      help: `for each run (default: ${COMPARE_TIMEOUT_MS / 1000})`,
    },
    ...INPUT_OPTIONS,
    json: { help: "print one JSON object for each trace" },
    csv: { help: "print one CSV line for each strategy on each trace" },
    svg: { value: "FILE", help: "also plot time by operations and by threads, and traces solved" },
    html: { value: "FILE", help: "also write a page with those plots and the tables" },
  },
  examples: [
    "seqcheck compare trace.axe",
    "seqcheck compare runs --repeat 5 --svg strategies.svg",
    "seqcheck compare runs/*.axe --strategy wsc+enum,dbcop --solver z3 --timeout 2 --csv",
  ],
  async run(files, values) {
    if (values.json && values.csv) throw new InputError("choose one of --json and --csv");
    const progress = new ProgressBar();
    const options = {
      model: await modelFrom(values.model),
      strategies: values.strategy?.split(",").map((name) => name.trim()),
      solvers: values.solver?.split(",").map((name) => name.trim()),
      repeat: wholeNumber("repeat", values.repeat, 1),
      timeoutMs: milliseconds("timeout", values.timeout),
      onProgress: progress.onChecking,
    } as CompareOptions;
    const { model } = await settingsFrom("compare", files, {
      ...values,
      strategy: undefined,
      solver: undefined,
    });
    const { contenders } = await planComparison(options);
    if (values.solver && !contenders.some(({ solver }) => solver)) {
      warnOfNoEffect("--solver", "without a +enum strategy");
    }
    const unnamed = REPORTS.find((form) => values[form] === "-");
    if (unnamed) throw new InputError(`--${unnamed} needs the name of a file here`);
    const reports = openReports(values, REPORTS, files);
    const comparisons: TitledComparison[] = [];
    const show = (history: History, file: string, comparison: Comparison): void => {
      progress.clear();
      const isFirst = comparisons.length === 0;
      comparisons.push({ ...comparison, title: traceTitle(history) });
      if (values.json) print(jsonLine(history, file, comparison));
      else if (values.csv)
        print((isFirst ? CSV_HEADER : "") + comparisonCsv(file, history, comparison));
      else print((isFirst ? "" : "\n") + comparisonText(history, comparison));
    };
    let disagreed = false;
    const onTrace = async (history: History, file: string): Promise<Verdict> => {
      try {
        const comparison = await compare(history, options);
        show(history, file, comparison);
        return comparison.verdict;
      } catch (error) {
        if (!(error instanceof StrategiesDisagree)) throw error;
        show(history, file, { model, verdict: "unknown", runs: error.runs });
        const place = terminalText(traceTitle(history));
        printProblem(`BUG: ${place}: ${error.message}\nPlease report this, with the trace.`);
        disagreed = true;
        return "unknown";
      }
    };
    const exitCode = await forEachTrace(files, values, progress, { onTrace });
    if (!values.json && !values.csv && comparisons.length > 0)
      print(`\n${summaryText(comparisons)}`);
    for (const form of REPORTS.filter((name) => reports[name])) {
      if (comparisons.length > 0) reports[form]?.close(await DRAWINGS[form](comparisons));
      else printWarning(`no trace was compared, so ${values[form]} was not written`);
    }
    return disagreed ? EXIT_BAD_INPUT : exitCode;
  },
});

function jsonLine({ index, name }: History, file: string, comparison: Comparison): string {
  const { model, verdict, runs } = comparison;
  const { operations, threads, addresses } = runs[0].stats;
  const stats = { operations, threads, addresses };
  return `${JSON.stringify({ file, index, name, model, verdict, stats, runs })}\n`;
}
