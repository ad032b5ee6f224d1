// Histories whose values repeat, and whether the solvers stay flat over many checks.
import { check, parseTraces, read, verify, write } from "../dist/src/index.js";
import { smallValueTrace, spinLockTrace } from "./repeated-programs.js";

const TIMEOUT_MS = 20_000;
const CHECKS_IN_A_ROW = 1000;

const lock = (name, shape, model = "sc") => ({
  name: `spin lock, ${name}`,
  model,
  expected: shape.fault ? "inconsistent" : "consistent",
  text: () => spinLockTrace({ operations: 2000, buffered: model !== "sc", ...shape }),
});
const random = (name, shape, model = "sc") => ({
  name,
  model,
  expected: "consistent",
  text: () => smallValueTrace({ buffered: model !== "sc", ...shape }),
});
const zeros = (operations, threads, repeats, model) =>
  random(
    `${100 * repeats}% of stores are 0`,
    { operations, threads, addresses: 32, values: 1, repeats },
    model,
  );
const racy = (threads, addresses, values, model) =>
  random(
    `races on ${addresses} words of ${values} values`,
    { operations: 4000, threads, addresses, values },
    model,
  );

const CASES = [
  lock("test-and-set", {}),
  lock("test-and-set, entered early", { fault: "early-entry" }),
  lock("test-and-set, held by nobody", { fault: "phantom-holder" }),
  lock("test-and-test-and-set", { testFirst: true }),
  lock("counter", { testFirst: true, counter: true }),
  lock("counter, entered early", { testFirst: true, counter: true, fault: "early-entry" }),
  ...["tso", "pso", "wmo"].map((model) => lock("counter", { counter: true }, model)),
  lock("counter", { counter: true, threads: 8, operations: 100_000 }),
  zeros(1_000_000, 16, 0.001),
  zeros(100_000, 32, 0.02),
  zeros(100_000, 16, 0.01, "tso"),
  racy(2, 4, 2),
  racy(2, 4, 2, "pso"),
  racy(4, 8, 256),
  racy(4, 8, 4),
  racy(8, 16, 4),
];

const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const header = (...names) => (row(...names), row(...names.map(() => "---")));

header("Trace", "Model", "Operations", "Threads", "Verdict", "States", "Time (ms)");
for (const { name, model, expected, text } of CASES) {
  const [history] = parseTraces(text());
  const result = await check(history, { model, timeoutMs: TIMEOUT_MS });
  const { verdict, stats } = result;
  const wrong = verdict !== expected || (verdict === "consistent" && !verify(history, result));
  if (wrong && verdict !== "unknown") throw new Error(`${name}: wrongly ${verdict}`);
  const time = stats.timeMs.total.toFixed(0);
  row(name, model, stats.operations, stats.threads, verdict, stats.states, time);
}

console.log();
const marks = [0.1, 0.5, 1].map((share) => share * CHECKS_IN_A_ROW);
header("Solver", ...marks.map((count) => `MB after ${count} checks`), "ms for each");
const openPairs = [1, 2, 3, 4].map((value) => [write("x", value), read("x", value)]);
for (const solver of ["sat", "z3"]) {
  const start = performance.now();
  const megabytes = [];
  for (let count = 1; count <= CHECKS_IN_A_ROW; count++) {
    await check(openPairs, { strategy: "wsc+enum", solver });
    if (marks.includes(count)) megabytes.push(Math.round(process.memoryUsage.rss() / 1e6));
  }
  row(solver, ...megabytes, ((performance.now() - start) / CHECKS_IN_A_ROW).toFixed(1));
}
