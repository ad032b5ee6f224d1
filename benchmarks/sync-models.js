// How the time to check a protocol's trace under its model grows from 10,000 operations to 100,000,
// or with --costs, the messages and cycles of each. Name protocols as arguments to run only those.
import { axeText } from "../dist/src/formats/axe-writer.js";
import { check, parseTraces } from "../dist/src/index.js";
import { simulate } from "../dist/src/simulator/index.js";
import { SYNC_PROTOCOLS } from "../dist/src/simulator/sync/table.js";
import { groupedByThread } from "./measure.js";

const THREADS = 4;
const LOCATIONS = 16;
const [SHORT, LONG] = [10_000, 100_000];
/** A seed also fixes how each cache behaves, so both sizes use the same ones. */
const SEEDS = [1, 2, 3, 4, 5];
const ROUNDS = 3;
const COST_RUNS = 100;

const chosen = process.argv.slice(2).filter((argument) => argument !== "--costs");
const protocols = SYNC_PROTOCOLS.filter(({ name }) => chosen.length === 0 || chosen.includes(name));

function printRow(...cells) {
  console.log(`| ${cells.join(" | ")} |`);
}

function printHeader(...cells) {
  printRow(...cells);
  printRow(...cells.map(() => "---"));
}

/** Grouped by thread, since the simulator's own order is close to a witness. */
function traceOf(protocol, operations, seed) {
  const options = { threads: THREADS, ops: operations / THREADS, locations: LOCATIONS };
  return parseTraces(groupedByThread(axeText(simulate({ protocol, seed, ...options }).history)))[0];
}

/** Both sizes check as many operations, so both pay their share of garbage collection. */
async function milliseconds(history, model) {
  const repeats = LONG / history.length;
  const start = performance.now();
  for (let repeat = 0; repeat < repeats; repeat++) {
    const { verdict } = await check(history, { model });
    if (verdict !== "consistent") throw new Error(`a trace is ${verdict} under ${model}`);
  }
  return (performance.now() - start) / repeats;
}

async function printGrowth(protocol, model) {
  const times = [];
  for (const seed of SEEDS) {
    const [shortTrace, longTrace] = [SHORT, LONG].map((size) => traceOf(protocol, size, seed));
    let [short, long] = [Infinity, Infinity];
    for (let round = 0; round < ROUNDS; round++) {
      short = Math.min(short, await milliseconds(shortTrace, model));
      long = Math.min(long, await milliseconds(longTrace, model));
    }
    times.push({ short, long });
  }
  const [short, long] = [mean(times, "short"), mean(times, "long")];
  const worst = Math.max(...times.map((time) => time.long / time.short));
  const figures = [short, long, long / short, worst].map((figure) => figure.toFixed(1));
  printRow(model, protocol, ...figures);
}

function mean(items, key) {
  return items.reduce((sum, item) => sum + item[key], 0) / items.length;
}

async function printScaling() {
  console.log(`${THREADS} threads on ${LOCATIONS} locations; the mean of ${SEEDS.length} seeds.\n`);
  const sizes = [SHORT, LONG].map((size) => `${size.toLocaleString("en")} (ms)`);
  printHeader("Model", "Protocol", ...sizes, "Ratio", "Worst seed");
  for (const { name, model } of protocols) {
    await printGrowth(name, model);
  }
}

function printCosts() {
  console.log(`The default options; the mean of ${COST_RUNS} seeds.\n`);
  printHeader("Protocol", "Messages", "Cycles");
  for (const protocol of protocols) {
    const runs = Array.from({ length: COST_RUNS }, (_, run) =>
      simulate({ protocol, seed: run + 1 }),
    );
    printRow(protocol.name, ...["messages", "cycles"].map((key) => Math.round(mean(runs, key))));
  }
}

if (process.argv.includes("--costs")) printCosts();
else await printScaling();
