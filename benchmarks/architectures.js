// A million operations of the weak core under rvwmo and armv8, against a plain million under sc.
import { axeText } from "../dist/src/formats/axe-writer.js";
import { simulate } from "../dist/src/simulator/index.js";
import { baselineOf, timeTrace } from "./measure.js";
import { count, megabytes, ratio, seconds, table } from "./table.js";

const THREADS = 16;
const OPERATIONS = Number(process.env.OPERATIONS ?? 1_000_000);
/** On 4,096 words no byte is given a value twice. On 64, each byte's values repeat. */
const WORDS = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [4096];

function traceOf(options) {
  const shape = { protocol: "mi", threads: THREADS, ops: OPERATIONS / THREADS };
  return axeText(simulate({ ...shape, ...options }).history);
}

const rows = [];
for (const locations of WORDS) {
  const plain = traceOf({ locations });
  const weak = traceOf({ locations, core: "weak", fences: 2, atomics: 2 });
  let first;
  for (const [model, text] of Object.entries({ sc: plain, rvwmo: weak, armv8: weak })) {
    const options = { model, rounds: 3, baseline: first };
    const { ours, reading, baseline = ours } = await timeTrace(text, options);
    first ??= baselineOf(text);
    rows.push([
      `${count(OPERATIONS)} / ${THREADS} / ${count(locations)}`,
      model,
      seconds(reading.seconds),
      seconds(ours.seconds),
      ratio(ours.seconds / baseline.seconds),
      megabytes(ours.megabytes),
    ]);
  }
}
const header = ["Operations / threads / words", "Model", "Reading alone", "seqcheck", "Ratio"];
console.log(table([...header, "Memory"], rows));
