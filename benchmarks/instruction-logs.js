// node benchmarks/instruction-logs.js [ACCESSES] [NAME...]
// Times checking a real instruction log against reading it, each log in a fresh process.
// The logs come from the corpus, which SEQCHECK_CORPUS names. Each is also made as long as asked,
// by repeating its parallel part on fresh addresses.
import { execFileSync } from "node:child_process";
import { appendFileSync, statSync } from "node:fs";
import { corpusLog } from "./corpus.js";
import { saveTrace } from "./measure.js";
import { count, ratio, seconds, table } from "./table.js";

const [accesses = 1_000_000, ...chosen] = process.argv.slice(2);

const LOGS = [
  ["spike", "race-8", "rvwmo"],
  ["spike", "bank-8", "rvwmo"],
  ["spike", "ring-8", "sc"],
  ["gem5-programs", "riscv-o3-bank", "rvwmo"],
  ["gem5-programs", "arm-timing-stack", "armv8"],
  ["gem5-programs", "x86-o3-race", "tso"],
].filter(([, name]) => chosen.length === 0 || chosen.includes(name));

const CHILD = `
  import { check, readTraces } from ${JSON.stringify(new URL("../dist/src/index.js", import.meta.url))};
  const [path, model] = process.argv.slice(1);
  const start = performance.now();
  for await (const history of readTraces(path)) {
    const read = performance.now();
    const { verdict } = await check(history, { model, timeoutMs: 60_000 });
    const times = [read - start, performance.now() - read].map((ms) => ms / 1000);
    console.log(JSON.stringify([history.length, verdict, ...times]));
  }`;

const ADDRESS = /(?<=\bA=|\bmem )0x[\da-f]+/g;

/** The longest stretch with no system call, since a call's buffers would not move with the rest. */
function parallelPart(log) {
  const stretches = log.split(/^.* : +(?:ecall|svc|syscall) .*\n/m);
  const threadsIn = (text) => new Set(text.match(/cpu\d+:/g)).size;
  const most = Math.max(...stretches.map(threadsIn));
  const parallel = stretches.filter((text) => threadsIn(text) === most);
  return parallel.reduce((longest, text) => (text.length > longest.length ? text : longest));
}

function saveLengthened(log) {
  const part = parallelPart(log);
  const copies = Math.ceil(accesses / part.match(ADDRESS).length);
  const path = saveTrace("");
  for (let copy = 0n; copy < copies; copy++) {
    const moved = (address) => (BigInt(address) + (copy << 40n)).toString(16);
    appendFileSync(
      path,
      part.replace(ADDRESS, (address) => `0x${moved(address).padStart(address.length - 2, "0")}`),
    );
  }
  return path;
}

function measure(name, path, model) {
  const args = ["--input-type=module", "--eval", CHILD, path, model];
  const [length, verdict, reading, checking] = JSON.parse(execFileSync(process.execPath, args));
  const speed = `${count(statSync(path).size / 1e6 / reading)} MB/s`;
  const times = [seconds(reading), speed, seconds(checking), ratio(checking / reading)];
  return [name, model, count(length), verdict, ...times];
}

const rows = LOGS.flatMap(([folder, name, model]) => {
  const log = corpusLog(folder, name).toString();
  return [
    measure(name, saveTrace(log), model),
    measure(`${name}, lengthened`, saveLengthened(log), model),
  ];
});
const header = ["Log", "Model", "Operations", "Verdict", "Reading", "Speed", "Checking", "Ratio"];
console.log(table(header, rows));
