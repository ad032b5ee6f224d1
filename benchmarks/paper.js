// Repeats the experiments of the wSC paper, and rewrites the tables and plots of paper.md beside it.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { format } from "prettier";
import { SERIES } from "../dist/src/report/comparison-plots.js";
import { linePlotSvg } from "../dist/src/report/plot.js";
import { inRepository } from "./measure.js";
import { withSection } from "./table.js";
import { kernelStatistics, violationStatistics } from "./paper/statistics.js";
import {
  statesTable,
  summarise,
  timeSaturations,
  timeStrategies,
  timingTable,
} from "./paper/timings.js";
import {
  GEM5_FILE,
  invalidTraces,
  LENGTHS,
  sampleOf,
  simulatedTraces,
  validTraces,
  WIDTHS,
  withShape,
} from "./paper/traces.js";

const USAGE = `Usage: node benchmarks/paper.js [options]

The traces are the gem5 runs of the corpus that SEQCHECK_CORPUS points at. Without that variable
they come from seqcheck's simulator.

  --sample N         traces for each point of a plot (default: 32)
  --kernel-sample N  traces for the kernel statistics (default: all)
  --out FOLDER       where paper.md and plots/ go (default: benchmarks, or benchmarks/out without the corpus)`;

const SIMULATED_WIDTHS = [16, 24, 32, 48, 64];
/** Each of these can take every strategy to its timeout. */
const MOST_WIDE_TRACES = 4;
const SIMULATED_OPTIONS = {
  strategies: ["auto", "wsc+enum", "dbcop", "wsc+dbcop"],
  timeoutMs: 2000,
};

function fail(message) {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}

function readArguments() {
  const text = { type: "string" };
  const options = { sample: text, "kernel-sample": text, out: text };
  try {
    const { values } = parseArgs({ options });
    const count = (name, usual) => {
      if (values[name] === undefined) return usual;
      if (/^[1-9]\d*$/.test(values[name])) return Number(values[name]);
      throw new Error(`--${name} needs a whole number from 1 up`);
    };
    return {
      sample: count("sample", 32),
      kernelSample: count("kernel-sample", Infinity),
      out: values.out ?? inRepository(GEM5_FILE ? "benchmarks" : "benchmarks/out"),
    };
  } catch (error) {
    return fail(error.message);
  }
}

const { sample, kernelSample, out } = readArguments();
if (GEM5_FILE && !existsSync(GEM5_FILE))
  fail(`SEQCHECK_CORPUS is set, but ${GEM5_FILE} is absent.`);
mkdirSync(join(out, "plots"), { recursive: true });
const valid = validTraces(sample);
const invalid = await invalidTraces(sample);
let page = readFileSync(inRepository("benchmarks/paper.md"), "utf8");

function report(section, title, text) {
  console.log(`### ${title}\n\n${text}`);
  page = withSection(page, section, text);
}

async function reportFigure(section, title, unit, points, { series = SERIES, more = "" } = {}) {
  const summary = summarise(points);
  const gaveUp = summary.some((point) => point.flagged);
  const subtitle = gaveUp
    ? ["A ring marks a lower bound:", "the strategy gave up on some traces"]
    : undefined;
  const titles = { title, subtitle, xTitle: unit, yTitle: "mean time (ms)" };
  const svg = await linePlotSvg([{ ...titles, points: summary, series }]);
  writeFileSync(join(out, "plots", `paper-${section}.svg`), `${svg}\n`);
  report(section, title, timingTable(unit, summary) + more);
}

function sampleWithShape(traces, threads, operations) {
  const found = withShape(traces, threads, operations);
  if (found.length > 0) return sampleOf(found, sample);
  return fail(`${GEM5_FILE} has no traces of ${threads} threads and ${operations} operations.`);
}

async function pointsAt(values, measure) {
  const points = [];
  for (const x of values) points.push({ x, runs: await measure(x) });
  return points;
}

report("kernel", "The SC kernel", await kernelStatistics(sampleOf(valid, kernelSample)));
report("violations", "Violations", violationStatistics(invalid));

// The first runs of anything pay for its compilation. `compare` has its own warm-up.
await timeSaturations(invalid);

const byLength = await pointsAt(LENGTHS, (operations) =>
  timeStrategies(sampleWithShape(valid, 6, operations), "consistent"),
);
await reportFigure("figure-6", "Valid histories of 6 threads", "operations", byLength);

const byWidth = [];
for (const x of WIDTHS) {
  const invalidSample = sampleWithShape(invalid, x, 50 * x);
  const allowed = await timeStrategies(sampleWithShape(valid, x, 50 * x), "consistent");
  const forbidden = await timeStrategies(invalidSample, "inconsistent");
  const saturations = await timeSaturations(invalidSample);
  byWidth.push({ x, allowed, forbidden, saturations });
}
const select = (runsOf) => byWidth.map((point) => ({ x: point.x, runs: runsOf(point) }));

const validPoints = select(({ allowed }) => allowed);
await reportFigure("figure-7", "Valid histories, 50 operations a thread", "threads", validPoints, {
  more: `\n${statesTable(validPoints)}`,
});
const mixedPoints = select(({ allowed, forbidden }) => [...allowed, ...forbidden]);
await reportFigure("figure-8", "Half valid and half invalid histories", "threads", mixedPoints);
const invalidPoints = select(({ forbidden, saturations }) => [
  ...saturations,
  ...forbidden.filter(({ series }) => series === "dbcop"),
]);
await reportFigure("figure-9", "Invalid histories", "threads", invalidPoints, {
  series: ["wSC alone", "CCM alone", "dbcop"],
});

const simulatedCount = Math.min(sample, MOST_WIDE_TRACES);
const widePoints = await pointsAt(SIMULATED_WIDTHS, (threads) =>
  timeStrategies(simulatedTraces(threads, simulatedCount), "consistent", SIMULATED_OPTIONS),
);
await reportFigure("wide", "Valid simulated MESI histories, 2 s timeout", "threads", widePoints);

const machine = `${cpus()[0].model.trim()}, ${cpus().length} cores, Node.js ${process.versions.node}`;
report(
  "setup",
  "Setup",
  `Measured on ${machine}, at a load average of ${loadavg()[1].toFixed(1)}. ` +
    `The traces come from ${GEM5_FILE ? "gem5" : "seqcheck's simulator, in place of gem5"}. ` +
    `Each point is a mean over up to ${sample} traces; twice that in figure 8, and ` +
    `${simulatedCount} for the widest histories.\n`,
);
writeFileSync(join(out, "paper.md"), await format(page, { parser: "markdown" }));
console.log(`The page and its plots are in ${out}.`);
