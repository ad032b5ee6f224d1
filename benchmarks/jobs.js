// How much faster `seqcheck test` runs a large suite with two jobs than with one.
import { spawnSync } from "node:child_process";
import { appendFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { randomTrace } from "./generate.js";

/** Multiplies the size of every suite. */
const SCALE = Number(process.env.SCALE ?? 1);
const REPEATS = Number(process.env.REPEATS ?? 2);
const DIFFERENT_TRACES = 500;

const bin = fileURLToPath(new URL("../dist/bin/seqcheck.cjs", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "seqcheck-jobs-"));
const scaled = (count) => Math.ceil(count * SCALE);

function traces(operations) {
  return Array.from({ length: DIFFERENT_TRACES }, (_, seed) =>
    randomTrace({ operations, threads: 8, addresses: 8, seed }),
  );
}

const SUITES = {
  "Seeds of mesi, 4 threads × 50 operations": () => {
    const count = scaled(20_000);
    return { count, args: ["--protocol", "mesi", "--runs", String(count)] };
  },
  "One file, traces of 400 operations": () => {
    const [count, file, pool] = [scaled(60_000), join(folder, "one.axe"), traces(400)];
    for (let index = 0; index < count; index++) appendFileSync(file, pool[index % pool.length]);
    return { count, args: [file] };
  },
  "A file for each trace of 400 operations": () => {
    const [count, files, pool] = [scaled(50_000), join(folder, "files"), traces(400)];
    mkdirSync(files);
    for (let index = 0; index < count; index++)
      writeFileSync(join(files, `${index}.axe`), pool[index % pool.length]);
    return { count, args: [files] };
  },
};

function seconds(args, jobs) {
  const startedAt = performance.now();
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [bin, "test", ...args, "--jobs", String(jobs)],
    { encoding: "utf8" },
  );
  if (status !== 0) throw new Error(`the suite did not pass:\n${stdout}${stderr}`);
  return (performance.now() - startedAt) / 1000;
}

console.log(`The whole command, best of ${REPEATS}, on ${availableParallelism()} processors.\n`);
console.log("| Suite | Tests | 1 job (s) | 2 jobs (s) | Speed-up |");
console.log("| --- | ---: | ---: | ---: | ---: |");
try {
  for (const [name, prepare] of Object.entries(SUITES)) {
    const { count, args } = prepare();
    const rounds = Array.from({ length: REPEATS }, () => [seconds(args, 1), seconds(args, 2)]);
    const [one, two] = [0, 1].map((column) => Math.min(...rounds.map((round) => round[column])));
    const cells = [
      name,
      count.toLocaleString("en"),
      one.toFixed(1),
      two.toFixed(1),
      (one / two).toFixed(2),
    ];
    console.log(`| ${cells.join(" | ")} |`);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
