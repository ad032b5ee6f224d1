import { randomTrace } from "../generate.js";
import { baselineOf, timeTrace } from "../measure.js";
import { count, megabytes, ratio, seconds, table } from "../table.js";

/** Each series is compared with its first case. */
async function compareWithFirst(series) {
  const rows = [];
  for (const shapes of series) {
    let first;
    for (const shape of shapes) {
      const { operations, threads, addresses, model = "sc" } = shape;
      const text = randomTrace(shape);
      const options = { model, rounds: 3, baseline: first };
      const { ours, reading, baseline = ours } = await timeTrace(text, options);
      first ??= baselineOf(text);
      rows.push([
        `${count(operations)} / ${threads} / ${count(addresses)}`,
        model,
        seconds(reading.seconds),
        seconds(ours.seconds),
        ratio(ours.seconds / baseline.seconds),
        megabytes(ours.megabytes),
      ]);
    }
  }
  const header = [
    "Operations / threads / addresses",
    "Model",
    "Reading alone",
    "seqcheck",
    "Ratio",
    "Memory",
  ];
  return { text: table(header, rows) };
}

export const scaling = () =>
  compareWithFirst([
    [
      { operations: 200_000, threads: 16, addresses: 16 },
      { operations: 2_000_000, threads: 16, addresses: 16 },
      { operations: 10_000_000, threads: 16, addresses: 16 },
    ],
  ]);

export function weakModels() {
  const shape = { operations: 1_000_000, threads: 16, addresses: 4096, fences: 0.02 };
  const weak = ["tso", "pso", "wmo"].map((model) => ({ ...shape, model }));
  return compareWithFirst([[shape, ...weak]]);
}
