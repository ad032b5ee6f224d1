// How many SC violations Greedy Coherence prevents on the tso core, and what it costs in cycles.
// A seed gives the same programs under every variant.
import { check } from "../dist/src/index.js";
import { simulate } from "../dist/src/simulator/index.js";

const RUNS = Number(process.env.SEEDS ?? 1000);
const WORKLOADS = [
  { threads: 2, ops: 10, locations: 4, lineWords: 1 },
  { threads: 4, ops: 50, locations: 8 },
  { threads: 4, ops: 50, locations: 32 },
  { threads: 4, ops: 200, locations: 256 },
  { threads: 4, ops: 200, locations: 1024 },
];

async function measure(workload, greedy) {
  const total = { violations: 0, cycles: 0 };
  for (let seed = 1; seed <= RUNS; seed++) {
    const run = simulate({ protocol: "moesi", core: "tso", greedy, seed, ...workload });
    total.cycles += run.cycles;
    if ((await check(run.history)).verdict === "consistent") continue;
    total.violations++;
    const { verdict } = await check(run.history, { model: "tso" });
    if (verdict !== "consistent") throw new Error(`${verdict} under tso: ${run.history.name}`);
  }
  return total;
}

console.log(`moesi with tso cores, ${RUNS} runs for each row. Every trace is TSO.\n`);
console.log("| Threads × operations | Locations | Variant | Not SC | Prevented | Cycles |");
console.log("| --- | ---: | --- | ---: | ---: | ---: |");
for (const workload of WORKLOADS) {
  const plain = await measure(workload, undefined);
  for (const greedy of [undefined, "write-buffer", "history"]) {
    const { violations, cycles } = greedy ? await measure(workload, greedy) : plain;
    const prevented = 100 * (1 - violations / plain.violations);
    const cells = [
      `${workload.threads} × ${workload.ops}`,
      workload.locations,
      greedy ?? "none",
      violations,
      greedy && plain.violations > 0 ? `${prevented.toFixed(1)}%` : "",
      `${(cycles / plain.cycles).toFixed(2)}×`,
    ];
    console.log(`| ${cells.join(" | ")} |`);
  }
}
