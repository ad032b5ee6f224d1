// A million operations of the weak core under rvwmo and armv8, against a plain million under sc.
import { axeText } from "../dist/src/formats/axe-writer.js";
import { simulate } from "../dist/src/simulator/index.js";
import { compareWithFirst } from "./series.js";
import { count } from "./table.js";

const THREADS = 16;
const OPERATIONS = Number(process.env.OPERATIONS ?? 1_000_000);
/** On 4,096 words no byte is given a value twice. On 64, each byte's values repeat. */
const WORDS = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [4096];

function traceOf(options) {
  const shape = { protocol: "mi", threads: THREADS, ops: OPERATIONS / THREADS };
  return axeText(simulate({ ...shape, ...options }).history);
}

const series = WORDS.map((locations) => {
  const label = `${count(OPERATIONS)} / ${THREADS} / ${count(locations)}`;
  const weak = traceOf({ locations, core: "weak", fences: 2, atomics: 2 });
  return [
    { label, makeText: () => traceOf({ locations }) },
    ...["rvwmo", "armv8"].map((model) => ({ label, model, makeText: () => weak })),
  ];
});
console.log(await compareWithFirst("Operations / threads / words", series));
