// How often a run exposes each fault of the simulator's protocols.
import { check } from "../dist/src/index.js";
import { PROTOCOLS, simulate } from "../dist/src/simulator/index.js";

const RUNS = Number(process.env.SEEDS ?? 3000);
const SHAPE = { threads: 3, ops: 40, locations: 4 };
const chosen = process.argv.slice(2);

async function measure(protocol, fault) {
  const gaps = [];
  let lastCaught = 0;
  for (let seed = 1; seed <= RUNS; seed++) {
    const { history, model } = simulate({ protocol, fault, seed, ...SHAPE });
    if ((await check(history, { model })).verdict !== "inconsistent") continue;
    gaps.push(seed - lastCaught);
    lastCaught = seed;
  }
  const share = `${((100 * gaps.length) / RUNS).toFixed(0)}%`;
  if (gaps.length === 0) return [share, "-", "-", "-"];
  const worst = gaps.reduce((most, gap) => Math.max(most, gap), RUNS - lastCaught);
  return [share, gaps[0], (RUNS / gaps.length).toFixed(1), worst];
}

console.log(`Seeds 1 to ${RUNS}, each 3 threads × 40 operations on 4 locations.\n`);
console.log("| Protocol | Fault | Runs that fail | First seed | Mean runs needed | Most needed |");
console.log("| --- | --- | ---: | ---: | ---: | ---: |");
for (const { name, faults = {} } of PROTOCOLS) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  for (const fault of Object.keys(faults)) {
    console.log(`| ${[name, fault, ...(await measure(name, fault))].join(" | ")} |`);
  }
}
