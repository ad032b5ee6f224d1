// How many runs it takes to expose each fault of the simulator's protocols.
//
//   node benchmarks/faults.js > benchmarks/faults.md
import { check } from "../dist/src/index.js";
import { PROTOCOLS, simulate, SimulationError } from "../dist/src/simulator/index.js";
import { count, table } from "./table.js";

const RUNS = Number(process.env.SEEDS ?? 1000);
const chosen = process.argv.slice(2);
const SETTINGS = {
  Plain: {},
  "`--swarm`": { swarm: true },
  "`--invariants`": { invariants: true },
  Both: { swarm: true, invariants: true },
};

async function fails(options) {
  try {
    const { history, model } = simulate(options);
    return (await check(history, { model })).verdict === "inconsistent";
  } catch (error) {
    if (error instanceof SimulationError) return true;
    throw error;
  }
}

async function runsNeeded(options) {
  let [failures, last, most] = [0, 0, 0];
  for (let seed = 1; seed <= RUNS; seed++) {
    most = Math.max(most, seed - last);
    if (await fails({ ...options, seed })) [failures, last] = [failures + 1, seed];
  }
  return failures === 0 ? "never" : `${(RUNS / failures).toFixed(1)} (${most})`;
}

const rows = [];
for (const protocol of PROTOCOLS) {
  if (chosen.length > 0 && !chosen.includes(protocol.name)) continue;
  for (const fault of Object.keys(protocol.faults ?? {})) {
    const row = [`\`${protocol.name}\``, `\`${fault}\``];
    for (const settings of Object.values(SETTINGS)) {
      const applies = protocol.cells || !settings.invariants;
      row.push(applies ? await runsNeeded({ protocol, fault, ...settings }) : "–");
    }
    rows.push(row);
  }
}

console.log(`# Runs that each fault needs

\`node benchmarks/faults.js\` wrote this from seeds 1 to ${count(RUNS)}, with the default options. A figure is the mean number of runs from one failure to the next, with the most in brackets. They depend on the seeds and not on the machine. Only protocols made of tables have invariants. \`seqcheck simulate --list\` says what each fault is.
`);
console.log(table(["Protocol", "Fault", ...Object.keys(SETTINGS)], rows).trimEnd());
