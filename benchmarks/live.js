// A long run of a TSO machine through a pipe with a window, beside a check of a file in one piece.
// node benchmarks/live.js [MILLIONS OF OPERATIONS] [ADDRESSES]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { Random } from "../dist/src/base/random.js";
import { peakMegabytes, saveTrace, seqcheck, timeInTurn } from "./measure.js";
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

const checking = (...args) => seqcheck("check", "--model", "tso", "--json", ...args);

async function inOnePiece(operations) {
  const file = saveTrace(Buffer.concat([...tsoLog(operations)]));
  const { batch } = await timeInTurn({ batch: checking(file) }, 3);
  return { ms: 1000 * batch.seconds, peak: batch.megabytes, ...JSON.parse(batch.output) };
}

async function throughPipe(operations) {
  const start = performance.now();
  const [program, ...args] = checking("-", "--window", "2000");
  const child = spawn(program, args, { stdio: ["pipe", "pipe", "inherit"] });
  let [output, peak] = ["", NaN];
  child.stdout.on("data", (data) => (output += data));
  // The next chunk is made while the last is being checked.
  let writing;
  for (const chunk of tsoLog(operations)) {
    await writing;
    writing = new Promise((resolve) => child.stdin.write(chunk, resolve));
    await new Promise(setImmediate);
    peak = peakMegabytes(child.pid) || peak;
  }
  child.stdin.end();
  await once(child, "close");
  return { ms: performance.now() - start, peak, ...JSON.parse(output) };
}

const batch = await inOnePiece(1_000_000);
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
