// How the time to check a protocol's trace under its model grows from 10,000 operations to 100,000,
// and how often each fault of those protocols is caught.
import { check, parseTraces } from "../dist/src/index.js";
import { axeText } from "../dist/src/formats/axe-writer.js";
import { simulate } from "../dist/src/simulator/index.js";
import { SYNC_PROTOCOLS } from "../dist/src/simulator/sync/table.js";

const THREADS = 4;
const LOCATIONS = 16;
const [SHORT, LONG] = [10_000, 100_000];
const MOST_GROWTH = 12;
const SEEDS = [1, 2, 3];
const ROUNDS = 5;

const FAULT_SHAPE = { threads: 3, ops: 40, locations: 4 };
const FAULT_RUNS = 1000;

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
  const lines = axeText(simulate({ protocol, seed, ...options }).history).split("\n");
  const byThread = lines.filter((line) => /^\d/.test(line));
  byThread.sort((first, second) => parseInt(first) - parseInt(second));
  return parseTraces(byThread.join("\n"))[0];
}

async function millisecondsEach(histories, model) {
  const start = performance.now();
  for (const history of histories) {
    const { verdict } = await check(history, { model });
    if (verdict !== "consistent") throw new Error(`a trace is ${verdict} under ${model}`);
  }
  return (performance.now() - start) / histories.length;
}

async function printGrowth(protocol, model) {
  // Both sizes check as many operations in a round, so both pay their share of garbage collection.
  const shortSeeds = Array.from({ length: (SEEDS.length * LONG) / SHORT }, (_, seed) => seed + 1);
  const shortTraces = shortSeeds.map((seed) => traceOf(protocol, SHORT, seed));
  const longTraces = SEEDS.map((seed) => traceOf(protocol, LONG, seed));
  let [short, long] = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    short = Math.min(short, await millisecondsEach(shortTraces, model));
    long = Math.min(long, await millisecondsEach(longTraces, model));
  }
  const growth = long / short;
  const figures = [short, long, growth].map((figure) => figure.toFixed(1));
  printRow(model, protocol, ...figures, growth <= MOST_GROWTH ? "yes" : "no");
}

async function printCatchRate({ name, model }, fault) {
  let caught = 0;
  for (let seed = 1; seed <= FAULT_RUNS; seed++) {
    const { history } = simulate({ protocol: name, fault, seed, ...FAULT_SHAPE });
    if ((await check(history, { model })).verdict === "inconsistent") caught++;
  }
  printRow(name, fault, caught, (FAULT_RUNS / caught).toFixed(1));
}

function printCosts({ name }) {
  const runs = Array.from({ length: 100 }, (_, run) => simulate({ protocol: name, seed: run + 1 }));
  const mean = (key) => Math.round(runs.reduce((sum, run) => sum + run[key], 0) / runs.length);
  printRow(name, mean("messages"), mean("cycles"));
}

printHeader("Model", "Protocol", "10,000 (ms)", "100,000 (ms)", "Ratio", `At most ${MOST_GROWTH}`);
for (const { name, model } of SYNC_PROTOCOLS) await printGrowth(name, model);
await printGrowth("lc", "ofc");

console.log();
printHeader("Protocol", "Fault", `Caught in ${FAULT_RUNS} runs`, "Mean runs needed");
for (const protocol of SYNC_PROTOCOLS) {
  for (const fault of Object.keys(protocol.faults)) await printCatchRate(protocol, fault);
}

console.log();
printHeader("Protocol", "Messages", "Cycles");
SYNC_PROTOCOLS.forEach(printCosts);
