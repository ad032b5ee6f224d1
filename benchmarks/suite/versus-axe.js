import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { randomTrace } from "../generate.js";
import {
  axe,
  groupedByThread,
  inRepository,
  saveTrace,
  seqcheck,
  timeInTurn,
  timeTrace,
} from "../measure.js";
import { count, megabytes, ratio, seconds, table } from "../table.js";

const gem5Trace = () =>
  groupedByThread(gunzipSync(readFileSync(inRepository("fixtures/gem5/long.axe.gz"))).toString());

const CASES = [
  { operations: 100, threads: 4, addresses: 4 },
  { operations: 4096, threads: 4, addresses: 4 },
  { operations: 32_768, threads: 16, addresses: 16, fromGem5: true },
  { operations: 32_768, threads: 32, addresses: 32 },
  { operations: 32_768, threads: 16, addresses: 256 },
  { operations: 1_000_000, threads: 16, addresses: 16 },
  // Axe stalls on the trace of seed 1.
  { operations: 1_000_000, threads: 32, addresses: 32, seed: 2 },
  ...["tso", "pso", "wmo"].map((model) => ({
    operations: 32_768,
    threads: 32,
    addresses: 32,
    model,
    fences: 0.02,
  })),
];

export async function versusAxe() {
  const rows = [];
  const points = [];
  for (const { fromGem5, ...shape } of CASES) {
    const { operations, threads, addresses, model = "sc" } = shape;
    const { ours, reading, theirs } = await timeTrace(fromGem5 ? gem5Trace() : randomTrace(shape), {
      model,
      withAxe: true,
      rounds: 5,
      axeRounds: operations > 100_000 || model === "wmo" ? 1 : 3,
    });
    const name = `${count(operations)} / ${threads} / ${addresses}${fromGem5 ? " (gem5)" : ""}`;
    const atLeast = theirs?.stopped ? "> " : "";
    rows.push([
      name,
      model,
      ...[reading, ours].map((run) => seconds(run.seconds)),
      atLeast + seconds(theirs?.seconds),
      atLeast + ratio(theirs?.seconds / ours.seconds),
      ...[ours, theirs].map((run) => megabytes(run?.megabytes)),
      theirs && !theirs.stopped ? "agree" : "as expected",
    ]);
    for (const [series, run] of Object.entries({
      "reading alone": reading,
      seqcheck: ours,
      Axe: theirs,
    })) {
      if (run) points.push({ name: `${name}, ${model}`, series, value: run.seconds });
    }
  }
  const header = [
    "Operations / threads / addresses",
    "Model",
    "Reading alone",
    "seqcheck",
    "Axe",
    "Axe / seqcheck",
    "Memory",
    "Axe's memory",
    "Verdicts",
  ];
  return { text: table(header, rows), plot: { title: "Seconds for one trace", points } };
}

/** Files of many traces, where the fixed cost of each check shows. */
export async function manyTraces() {
  const rows = [];
  for (const [traces, operations, threads] of [
    [10_000, 20, 3],
    [1000, 200, 4],
    [200, 800, 16],
  ]) {
    const shape = { operations, threads, addresses: Math.min(8, 2 * threads) };
    const texts = Array.from({ length: traces }, (_, seed) => randomTrace({ ...shape, seed }));
    const args = ["check", "SC", saveTrace(Buffer.concat(texts))];
    const { ours, theirs } = await timeInTurn(
      { ours: seqcheck("axe", ...args), theirs: axe && axe(...args) },
      3,
    );
    if ([ours, theirs].some((run) => run && run.output !== "OK\n".repeat(traces))) {
      throw new Error(`a valid trace of ${operations} operations was refused`);
    }
    const name = `${count(traces)} × ${operations} / ${threads} / ${shape.addresses}`;
    rows.push([
      name,
      seconds(ours.seconds),
      seconds(theirs?.seconds),
      ratio(theirs?.seconds / ours.seconds),
    ]);
  }
  return {
    text: table(
      ["Traces × operations / threads / addresses", "`seqcheck axe`", "Axe", "Axe / seqcheck"],
      rows,
    ),
  };
}
