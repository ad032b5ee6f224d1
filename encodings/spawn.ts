// All that the solvers need of Node. A bundle for a browser gets spawn.browser.ts in its place.
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { Worker } from "node:worker_threads";

export const canSpawn = true;
/** How many threads one solver may have at a time. */
export const mostThreads = Math.max(2, Math.min(4, availableParallelism()));

/** Starts one of the programs in workers/. */
export function spawn(program: string): Worker {
  // This file lies elsewhere in the sources, the library and the command, but the package is one.
  const root = dirname(createRequire(import.meta.url).resolve("seqcheck/package.json"));
  return new Worker(join(root, "dist", "encodings", "workers", `${program}.js`), {
    execArgv: [],
    env: {},
    // The default reserves so much address space that it can be fatal under `ulimit -v`.
    resourceLimits: { codeRangeSizeMb: 32 },
    stdout: true,
    stderr: true,
  });
}
