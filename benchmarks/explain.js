// What explaining one violation costs, against checking the valid trace that it is planted in.
import { check, explain, parseTraces, verify } from "../dist/src/index.js";
import { randomTrace } from "./generate.js";

const operations = Number(process.argv[2] ?? 1_000_000);
const SHAPES = [
  { model: "sc", threads: 32, addresses: 32, violationAt: 0.1 },
  { model: "sc", threads: 32, addresses: 32, violationAt: 0.5 },
  { model: "sc", threads: 32, addresses: 32, violationAt: 0.9 },
  { model: "sc", threads: 32, addresses: 32, violationAt: 0.535, ahead: 15 },
  { model: "sc", threads: 32, addresses: 32, violationAt: 0.535, ahead: 3000 },
  { model: "sc", threads: 4, addresses: 2, violationAt: 0.9 },
  { model: "tso", threads: 16, addresses: 4096, violationAt: 0.9 },
  { model: "wmo", threads: 16, addresses: 4096, violationAt: 0.9 },
];

/** Makes one load return a store that comes `ahead` stores too late. Only other threads show it. */
function withLoadAhead(text, fraction, ahead) {
  const start = text.indexOf("== ", Math.floor(fraction * text.length)) + 3;
  const end = text.indexOf("\n", start);
  const value = Number(text.toString("latin1", start, end)) + ahead;
  return Buffer.concat([text.subarray(0, start), Buffer.from(`${value}`), text.subarray(end)]);
}

/** The result, and the CPU seconds that it took. */
async function timed(work) {
  const start = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(start);
  return [result, (user + system) / 1e6];
}

console.log(
  "| Model | Operations | Threads | Addresses | Planted | Check, valid (CPU s) | Check and explain (CPU s) | Ratio | Core |",
);
console.log(`|${" --- |".repeat(9)}`);
for (const { violationAt, ahead, ...shape } of SHAPES) {
  const { model, threads, addresses } = shape;
  const text = randomTrace({ ...shape, operations });
  const [valid] = parseTraces(text);
  const [broken] = parseTraces(
    ahead
      ? withLoadAhead(text, violationAt, ahead)
      : randomTrace({ ...shape, operations, violationAt }),
  );
  const [checked, checking] = await timed(() => check(valid, { model }));
  const [explained, explaining] = await timed(() => explain(broken, { model }));
  if (checked.verdict !== "consistent" || !explained.minimal || !verify(broken, explained)) {
    throw new Error(`a wrong result for ${JSON.stringify(shape)}`);
  }
  const figures = [checking, explaining, explaining / checking].map((figure) => figure.toFixed(2));
  const cells = [
    model,
    operations.toLocaleString("en"),
    threads,
    addresses,
    ahead ? `a load ${ahead} stores ahead` : `a stale load at ${100 * violationAt}%`,
    ...figures,
    explained.core.length,
  ];
  console.log(`| ${cells.join(" | ")} |`);
}
