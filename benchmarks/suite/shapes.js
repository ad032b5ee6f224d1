import { axeText } from "../../dist/src/formats/axe-writer.js";
import { simulate } from "../../dist/src/simulator/index.js";
import { bufferedTrace, randomTrace } from "../generate.js";
import { baselineOf, groupedByThread, timeTrace } from "../measure.js";
import { megabytes, ratio, table } from "../table.js";

const USUAL = { operations: 1_000_000, threads: 16, addresses: 16 };

const DEEP = { model: "tso", buffers: { depth: 32, drain: 0.1 }, burst: 10 };
const WIDE = { operations: 100_000, threads: 128, addresses: 512 };
/** Its buffers drain so soon that the seed decides whether a million operations are SC. */
const NEARLY_SC = { buffers: { depth: 8, drain: 0.9 }, threads: 256, addresses: 1024 };

const SHAPES = {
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
  "tso, 64 threads, deep buffers, in the order of time": {
    ...DEEP,
    threads: 64,
    addresses: 256,
    inTimeOrder: true,
  },
  "tso, 128 threads, deep buffers, a tenth as long": { ...DEEP, ...WIDE },
  "the same under pso": { ...DEEP, ...WIDE, model: "pso" },
  "a tso machine of 256 threads, under sc, consistent": { ...NEARLY_SC, seed: 1 },
  "the same with a violation, explained": { ...NEARLY_SC, seed: 2, violates: true },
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
  const usual = baselineOf(randomTrace(USUAL));
  for (const [name, difference] of Object.entries(SHAPES)) {
    const shape = { ...USUAL, ...difference };
    const text = shape.protocol
      ? simulatedTrace(shape)
      : (shape.buffers ? bufferedTrace : randomTrace)(shape);
    const options = {
      model: shape.model,
      rounds: 3,
      baseline: usual,
      violates: shape.violates ?? "violationAt" in shape,
    };
    const { ours, baseline } = await timeTrace(text, options);
    rows.push([name, ratio(ours.seconds / baseline.seconds), megabytes(ours.megabytes)]);
  }
  return { text: table(["Shape", "Time against the usual million", "Memory"], rows) };
}
