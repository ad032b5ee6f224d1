// A long run of a TSO machine through a pipe with a window, beside a check of a file in one piece.
// node benchmarks/live.js [MILLIONS OF OPERATIONS] [ADDRESSES]
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { Random } from "../dist/src/base/random.js";
import { saveTrace, seqcheck } from "./measure.js";
import { count, megabytes, ratio, seconds, table } from "./table.js";

const [millions = 100, addresses = 16] = process.argv.slice(2).map(Number);
const THREADS = 16;
const BUFFER_DEPTH = 8;
const LINES_IN_A_CHUNK = 50_000;

/** Chunks of Axe text in the order of time. */
function* tsoLog(operations) {
  const random = new Random(1);
  const memory = new Float64Array(addresses);
  const buffers = Array.from({ length: THREADS }, () => []);
  for (let done = 0; done < operations;) {
    const chunk = Buffer.allocUnsafe(32 * LINES_IN_A_CHUNK);
    let length = 0;
    const put = (number, text) => {
      const digits = number < 10 ? 1 : Math.floor(Math.log10(number)) + 1;
      for (let place = digits - 1; place >= 0; place--, number = (number / 10) | 0)
        chunk[length + place] = 48 + (number % 10);
      length += digits;
      for (let index = 0; index < text.length; index++) chunk[length++] = text.charCodeAt(index);
    };
    for (const end = Math.min(operations, done + LINES_IN_A_CHUNK); done < end; done++) {
      const [thread, address] = [random.below(THREADS), random.below(addresses)];
      const buffer = buffers[thread];
      if (buffer.length > BUFFER_DEPTH || (buffer.length > 0 && random.chance(0.6))) {
        const oldest = buffer.shift();
        memory[oldest.address] = oldest.value;
      }
      put(thread, ": M[");
      if (random.chance(0.5)) {
        buffer.push({ address, value: done + 1 });
        put(address, "] := ");
        put(done + 1, "\n");
      } else {
        put(address, "] == ");
        put(buffer.findLast((store) => store.address === address)?.value ?? memory[address], "\n");
      }
    }
    yield chunk.subarray(0, length);
  }
}

const timed = (...args) => ["-f", "%M", ...seqcheck("check", "--model", "tso", "--json", ...args)];
const peakOf = (stderr) => Number(stderr.trim().split("\n").at(-1)) / 1024;

function inOnePiece(operations) {
  const args = timed(saveTrace(Buffer.concat([...tsoLog(operations)])));
  const runs = [1, 2, 3].map(() => {
    const start = performance.now();
    const { stdout, stderr } = spawnSync("/usr/bin/time", args, { encoding: "utf8" });
    return { ms: performance.now() - start, peak: peakOf(stderr), ...JSON.parse(stdout) };
  });
  return runs.sort((left, right) => left.ms - right.ms)[1];
}

async function throughPipe(operations) {
  const start = performance.now();
  const child = spawn("/usr/bin/time", timed("-", "--window", "2000"));
  const output = { stdout: "", stderr: "" };
  for (const name in output) child[name].on("data", (data) => (output[name] += data));
  // The next chunk is made while the last is being checked.
  let writing;
  for (const chunk of tsoLog(operations)) {
    await writing;
    writing = new Promise((resolve) => child.stdin.write(chunk, resolve));
    await new Promise(setImmediate);
  }
  child.stdin.end();
  await once(child, "close");
  return {
    ms: performance.now() - start,
    peak: peakOf(output.stderr),
    ...JSON.parse(output.stdout),
  };
}

const batch = inOnePiece(1_000_000);
const runs = [
  ["A file, in one piece", batch],
  ["A pipe, with `--window 2000`", await throughPipe(1e6 * millions)],
];
const speedOf = ({ ms, stats }) => stats.operations / ms;
const rows = runs.map(([name, run]) => [
  name,
  count(run.stats.operations),
  seconds(run.ms / 1000),
  ratio(speedOf(run) / speedOf(batch)),
  megabytes(run.peak),
  run.verdict,
]);
console.log(
  table(
    [
      `${THREADS} threads, ${count(addresses)} addresses`,
      "Operations",
      "Time",
      "Speed",
      "Memory",
      "Verdict",
    ],
    rows,
  ),
);
