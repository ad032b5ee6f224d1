// The model checker on the case studies. Each row is a whole process, with its peak memory.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { seqcheck, timeInTurn } from "./measure.js";
import { count, megabytes, seconds, table } from "./table.js";

const lock = (processors, rounds, more = "") => [
  `Spin lock, ${processors} processors, ${rounds} each`,
  "spinlock",
  `spinLock({ processors: ${processors}, rounds: ${rounds}, fenceBeforeRelease: true, ${more} })`,
];

const CASES = [
  ["pso", ...lock(3, 2)],
  ["pso", ...lock(4, 2)],
  ["pso", ...lock(5, 2)],
  ["armv8", ...lock(4, 2, "fenceAfterAcquire: true")],
  ["pso", "RCU, 3 readers, 3 rounds", "rcu", "rcu({ readers: 3, rounds: 3 })"],
  ["sc", "Two-lock queue", "queues", "twoLockQueue()"],
  ["sc", "Queue with acknowledgments", "queues", "acknowledged"],
];

const folder = mkdtempSync(join(tmpdir(), "seqcheck-"));
const rows = [];
try {
  for (const [model, name, example, expression] of CASES) {
    const file = join(folder, "program.mjs");
    const url = new URL(`../examples/${example}.js`, import.meta.url);
    writeFileSync(file, `import * as all from "${url}";\nexport default all.${expression};\n`);
    const command = seqcheck("explore", file, "--model", model, "--json");
    const { run } = await timeInTurn({ run: command }, 1);
    const { verdict, stats } = JSON.parse(run.output);
    if (verdict !== "holds") throw new Error(`${name} under ${model}: ${verdict}`);
    const figures = [count(stats.executions), seconds(run.seconds), megabytes(run.megabytes)];
    rows.push([name, model, ...figures]);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
console.log(table(["Program", "Model", "Executions", "Time", "Peak memory"], rows));
