import type { Coverage } from "../engine/coverage.js";
import type { InputError } from "../history/input-error.js";
import type { ModelName } from "../models/table.js";
import type { Baseline } from "./baseline.js";
import { causeOf, Causes } from "./causes.js";
import { Ledger } from "./ledger.js";
import type { Plan } from "./plan.js";
import { Pool } from "./pool.js";
import type { Setup, Status, TestResult } from "./work.js";

export interface Suite {
  setup: Setup;
  plan: Plan;
  /** Paths that could not be searched. */
  problems: InputError[];
  baseline: Baseline | undefined;
  jobs: number;
  bail: boolean;
  /** Whether it is one of several shards. */
  partial: boolean;
  /** The cells of the protocol, if it has tables. */
  cells: string[] | undefined;
}

export interface Reporter {
  onResult(result: TestResult): void;
  onWarning(message: string): void;
}

export interface Summary {
  counts: Record<Status, number>;
  bailed: boolean;
  /** Those that some test was checked under. */
  models: Set<ModelName>;
  causes: Causes;
  /** What `--update` did. */
  updates?: Ledger["counts"];
  cells?: { all: string[]; unreached: string[] };
  /** Summed over so many consistent traces. One with no memory order cannot be counted. */
  coverage?: Coverage;
  covered: number;
}

/** Runs every test of a suite, and updates its baseline if that was asked for. */
export async function runSuite(suite: Suite, reporter: Reporter): Promise<Summary> {
  const { setup, plan, baseline } = suite;
  const summary: Summary = {
    counts: { pass: 0, fail: 0, unknown: 0, error: 0 },
    bailed: false,
    models: new Set(),
    causes: new Causes(),
    covered: 0,
  };
  const ledger = baseline && new Ledger(baseline);
  const covering = setup.checking.coverage
    ? {
        ...(await import("../api/coverage/sum.js")),
        ...(await import("../api/coverage/coverage.js")),
      }
    : undefined;
  const report = (result: TestResult): void => {
    if (summary.bailed) return;
    const { status, seed, message = "" } = result;
    if (status === "fail" && seed !== undefined) result.cause = causeOf(message);
    summary.causes.add(result);
    if (covering && result.coverage) {
      summary.coverage = covering.sumOfCoverage(summary.coverage, result.coverage);
      summary.covered++;
      // One short trace may well leave a thread idle, so only the sum is warned of.
      const own = covering.coverageWarnings(result.coverage);
      result.warnings = result.warnings?.filter((warning) => !own.includes(warning));
    }
    summary.counts[status]++;
    if (result.model) summary.models.add(result.model);
    summary.bailed = suite.bail && (status === "fail" || status === "error");
    if (setup.update) ledger?.record(result);
    reporter.onResult(result);
  };

  for (const { file, message } of suite.problems) report({ status: "error", file, message });
  const pool: Pool = new Pool(setup, plan.units(), suite.jobs, {
    onResult(result) {
      report(result);
      if (summary.bailed) pool.stop();
    },
    onWarning: (message) => reporter.onWarning(message),
    onCounted: (file, traces) => plan.setTraceCount(file, traces),
  });
  if (!summary.bailed) await pool.run();
  const { takers } = summary.causes.all;
  if (suite.cells && takers.some((count) => count > 0)) {
    summary.cells = { all: suite.cells, unreached: suite.cells.filter((_, cell) => !takers[cell]) };
  }
  const warnings = summary.coverage && covering?.coverageWarnings(summary.coverage);
  for (const warning of warnings ?? []) reporter.onWarning(warning);
  if (!ledger) return summary;

  // A damaged file may have run two traces into one, and a shard sees only its own errors.
  const mayRemove = setup.update && !suite.partial && summary.counts.error === 0;
  for (const subject of summary.bailed ? [] : ledger.vanished(plan)) {
    if (mayRemove) ledger.remove(subject);
    else {
      const message =
        "is in the baseline, but has vanished; --update of the whole suite removes it";
      report({ status: "fail", ...subject, reason: "vanished", message });
    }
  }
  if (!setup.update) return summary;
  await ledger.save();
  return { ...summary, updates: ledger.counts };
}
