import { availableParallelism } from "node:os";
import { InputError } from "../history/input-error.js";
import { Baseline } from "../regression/baseline.js";
import { discover, TRACE_NAMES } from "../regression/discover.js";
import { Plan, type Selection } from "../regression/plan.js";
import type { ReplayArguments } from "../regression/wording.js";
import { runSuite, type Summary } from "../regression/suite.js";
import type { Setup } from "../regression/work.js";
import { JunitFile } from "../regression/junit.js";
import { counted } from "../base/wording.js";
import { wholeNumber } from "./arguments.js";
import { CHECKING_OPTIONS, settingsFrom } from "./checking.js";
import { defineCommand, exitCodeOf, type OptionValues } from "./command.js";
import { readOptionsFrom } from "./input.js";
import { printWarning, warnOfNoEffect } from "./output.js";
import { SIMULATOR_OPTIONS, toSeedRange, type SeedRange } from "./simulator-options.js";
import { LiveReporter, openHtmlReport } from "./test-reporter.js";
import { refuseSharedFile } from "./report-file.js";

const MOST_JOBS = 1024;
/** Of the causes of failure. Each takes a second or two. */
const MOST_SHRUNK = 5;
const OUTPUTS = ["baseline", "junit", "html"] as const;
/** The options that say how to read a file. */
const READING = ["format", "addresses", "program", "radix"] as const;

const OPTIONS = {
  ...CHECKING_OPTIONS,
  model: {
    value: "MODEL",
    help: "a name or a file such as ./mine.js, for traces with no expectation (default: sc; for seeds, the protocol's own)",
  },
  jobs: { value: "N", short: "j", help: "worker processes (default: one for each processor)" },
  shard: { value: "I/N", help: "run only part I of N, with I from 1" },
  index: { value: "N", help: "run only the trace at this position in each file, from 0" },
  coverage: { help: "sum what the consistent traces exercised" },
  bail: { help: "stop at the first failure or error" },
  json: { help: "print one JSON object for each test" },
  junit: { value: "FILE", help: "write JUnit XML" },
  html: { value: "FILE", help: "write a page that draws the first failures" },
  baseline: { value: "FILE", help: "expect the verdicts recorded in this file" },
  update: { help: "record the verdicts in the baseline" },
  ...SIMULATOR_OPTIONS,
  "no-shrink": { help: "show a failing seed as it is, and not a smaller run" },
};
type Values = OptionValues<typeof OPTIONS>;

export const command = defineCommand({
  usage: "[PATH...] [--protocol P] [options]",
  description:
    "Checks traces, or a range of simulator seeds, against what is expected of them: a comment\n" +
    'such as "# expect: sc=NO tso=OK", an entry in the baseline, or else consistency under --model.\n' +
    `In folders it takes ${TRACE_NAMES}.\n\n` +
    "Exit codes: 0 all as expected, 1 some failure, 2 bad usage or input,\n" +
    "3 some test unknown and no failure.",
  options: OPTIONS,
  examples: [
    "seqcheck test traces --junit report.xml",
    "seqcheck test traces --model tso --baseline baseline.json --update",
    "seqcheck test --protocol mesi --core tso --runs 10000 --shard 1/4 --bail",
    "seqcheck test --protocol ./mine.js --runs 1000 --html report.html",
  ],
  async run(paths, values) {
    const simulates = Object.keys(SIMULATOR_OPTIONS).some((name) => name in values);
    const seeds = simulates ? await toSeedRange(values) : undefined;
    checkCombination(paths, values, simulates);
    const setup = await toSetup(values, seeds);
    const selection = toSelection(values, seeds, setup);
    const { shard, jobs } = selection;
    const baseline =
      values.baseline === undefined
        ? undefined
        : new Baseline(values.baseline, setup.update, values.protocol);
    if (setup.update) baseline?.prepareUpdate();
    for (const name of baseline?.userModels ?? []) {
      if (name === setup.model) continue;
      printWarning(
        `the baseline's verdicts under ${name} are checked only if --model gives its file`,
      );
    }
    const outputs = OUTPUTS.flatMap((name) => values[name] ?? []);
    const { files, problems, warnings } = discover(paths, outputs);
    warnings.forEach((warning) => printWarning(warning));
    if (files.length === 0 && !seeds && problems.length === 0) {
      throw new InputError("the paths name only the baseline or the report, and no traces");
    }

    const plan = new Plan(paths, files, selection);
    const partial = shard.count > 1;
    const part = partial ? `, shard ${shard.number}/${shard.count}` : "";
    const sizes = [
      paths.length > 0 && counted(files.length, "file"),
      seeds && counted(seeds.runs, "seed"),
    ];
    const heading = `seqcheck test: ${sizes.filter(Boolean).join(" and ")}${part}`;
    const reporter = new LiveReporter(heading, plan, {
      json: values.json ?? false,
      html: values.html === undefined ? undefined : await openHtmlReport(values.html, heading),
      junit:
        values.junit === undefined ? undefined : new JunitFile(values.junit, `seqcheck${part}`),
      replay: replayArguments(values),
    });
    const cells = seeds?.settings.protocol.cells?.(seeds.settings.fault);
    let summary: Summary | undefined;
    try {
      const finished = await runSuite(
        { setup, plan, problems, baseline, jobs, partial, cells, bail: values.bail ?? false },
        reporter,
      );
      if (
        selection.index !== undefined &&
        Object.values(finished.counts).every((count) => count === 0)
      ) {
        throw new InputError(`no file has a trace with the index ${selection.index}`);
      }
      const { found, passing } = finished.causes;
      for (const [place, cause] of found.entries()) {
        const { diagnose } = await import("../regression/diagnosis.js");
        const shrinks = !values["no-shrink"] && place < MOST_SHRUNK;
        reporter.onDiagnosis(
          await diagnose(cause, passing, (seeds as SeedRange).options, setup, shrinks),
        );
      }
      summary = finished;
    } finally {
      reporter.finish(summary);
    }
    if (!partial && !summary.bailed) warnOfIdleOptions(setup, summary);
    const { error, fail, unknown } = summary.counts;
    return exitCodeOf(error > 0, fail > 0, unknown > 0);
  },
});

function checkCombination(paths: string[], values: Values, simulates: boolean): void {
  const { baseline, index } = values;
  if (paths.length === 0 && !simulates) {
    throw new InputError('test needs a path or --protocol; see "seqcheck test --help"');
  }
  for (const name of [...READING, "index"] as const) {
    if (paths.length === 0 && name in values)
      throw new InputError(`--${name} is for files, not seeds`);
  }
  if (values["no-shrink"] && !simulates)
    throw new InputError("--no-shrink is for seeds, not files");
  if (values.update && baseline === undefined)
    throw new InputError("--update needs --baseline FILE");
  if (index !== undefined && values.shard !== undefined) {
    throw new InputError("--index and --shard do not go together");
  }
  refuseSharedFile(values, OUTPUTS);
}

async function toSetup(values: Values, seeds: SeedRange | undefined): Promise<Setup> {
  const { model, ...checking } = await settingsFrom("test", ["-"], values);
  return {
    model: values.model === undefined ? undefined : model,
    checking: { ...checking, coverage: values.coverage ?? false },
    reading: readOptionsFrom(values),
    simulating: seeds && { ...seeds.options, protocol: values.protocol as string },
    draws: values.html !== undefined,
    seeds: values.json || values.junit !== undefined ? "explained" : "named",
    baseline: values.baseline,
    update: values.update ?? false,
  };
}

function toSelection(values: Values, seeds: SeedRange | undefined, setup: Setup): Selection {
  const [number, count] = /^(\d+)\/(\d+)$/
    .exec(values.shard ?? "1/1")
    ?.slice(1)
    .map(Number) ?? [0, 0];
  if (number < 1 || number > count || !Number.isSafeInteger(count)) {
    throw new InputError(
      `--shard needs I/N with I from 1 to N, such as 2/8, not "${values.shard}"`,
    );
  }
  return {
    shard: { number, count },
    index: wholeNumber("index", values.index),
    seeds: seeds && { first: seeds.settings.seed, count: seeds.runs },
    reading: setup.reading,
    jobs: Math.min(wholeNumber("jobs", values.jobs, 1) ?? availableParallelism(), MOST_JOBS),
  };
}

function replayArguments(values: Values): ReplayArguments {
  const given = (...names: (keyof Values)[]): string[] =>
    names.flatMap((name) => {
      const value = values[name];
      if (typeof value !== "string") return value ? [`--${name}`] : [];
      return value.startsWith("-") ? [`--${name}=${value}`] : [`--${name}`, value];
    });
  return {
    modelFile: values.model,
    checking: given(
      "strategy",
      "solver",
      "global-clock",
      "initial",
      "window",
      "real-time",
      "timeout",
    ),
    files: given("model", "baseline", ...READING),
  };
}

/** Traces may name their own models, so this is known only when all have been read. */
function warnOfIdleOptions({ model, checking }: Setup, { models }: Summary): void {
  if (models.size === 0) return;
  if (model && !models.has(model)) {
    warnOfNoEffect("--model", 'where every trace has an "# expect:" comment');
  }
  if (checking.globalClock && !models.has("pow")) {
    warnOfNoEffect("--global-clock", "where no trace is checked under pow");
  }
}
