import { axeText } from "../../dist/src/formats/axe-writer.js";
import { simulate } from "../../dist/src/simulator/index.js";
import { randomTrace } from "../generate.js";
import { groupedByThread, timeTrace } from "../measure.js";
import { megabytes, ratio, seconds, table } from "../table.js";

const USUAL = { operations: 1_000_000, threads: 16, addresses: 16 };

const SHAPES = {
  "16 threads, 16 addresses, half loads": {},
  "bursts of 20 operations": { burst: 20 },
  "bursts of 1,000 operations": { burst: 1000 },
  "threads of unequal speed": { skew: 3 },
  "the same, 99% on private addresses": { skew: 3, own: 0.99, addresses: 256 },
  "one address": { addresses: 1 },
  "one hot address among 256": { addresses: 256, hot: 0.9 },
  "65,536 addresses": { addresses: 65_536 },
  "256 threads": { threads: 256 },
  "256 threads, 256 addresses": { threads: 256, addresses: 256 },
  "5,000 threads": { threads: 5000 },
  "95% loads": { reads: 0.95 },
  "95% stores": { reads: 0.05 },
  "long chains of atomics": { reads: 0.1, atomics: 0.899 },
  "a violation near the end, explained": { violationAt: 0.99 },
  "simulator: mi": { protocol: "mi" },
  "simulator: mesi": { protocol: "mesi" },
  "simulator: moesi": { protocol: "moesi" },
  "simulator: mesi, tso cores": { protocol: "mesi", model: "tso" },
};

function simulatedTrace({ protocol, model, operations, threads, addresses }) {
  const options = {
    protocol,
    core: model,
    threads,
    ops: operations / threads,
    locations: addresses,
  };
  return groupedByThread(axeText(simulate({ ...options, seed: 1 }).history));
}

export async function shapes() {
  const rows = [];
  const points = [];
  let usual;
  for (const [name, difference] of Object.entries(SHAPES)) {
    const shape = { ...USUAL, ...difference };
    const text = shape.protocol ? simulatedTrace(shape) : randomTrace(shape);
    const options = { model: shape.model, rounds: 3, violates: "violationAt" in shape };
    const { ours, reading } = await timeTrace(text, options);
    usual ??= ours;
    rows.push([
      name,
      seconds(reading.seconds),
      seconds(ours.seconds),
      ratio(ours.seconds / usual.seconds),
      megabytes(ours.megabytes),
    ]);
    points.push(
      { name, series: "reading alone", value: reading.seconds },
      { name, series: "seqcheck", value: ours.seconds },
    );
  }
  const header = [
    "1,000,000 operations",
    "Reading alone",
    "seqcheck",
    "Against the first",
    "Memory",
  ];
  return { text: table(header, rows), plot: { title: "Seconds for 1,000,000 operations", points } };
}
