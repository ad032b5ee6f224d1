// How fast each form of input is read, and in how much memory. Every figure is from a fresh process.
// Arguments select rows by a word of their name: node benchmarks/reading.js gzip tiny
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

const MILLION = 1_000_000;
const LINES_PER_WRITE = 50_000;

const stores = (n) => n % 3 === 0;
const access = (n, address, value) =>
  `${n % 32}: M[${address}] ${stores(n) ? ":=" : "=="} ${value}`;
const plain = (n) => access(n, (n * 7) % 32, n >> 2);
const hex = (n) => n.toString(16).padStart(8, "0");
const monitored = (n, instruction) =>
  `#AXE ${n % 32}: M[0x${hex(4 * (n % 29))}]:4 ${stores(n) ? ":=" : "=="} 0x${hex(n)} @ ${n} # pc=${hex(4 * instruction)}`;

const CASES = [
  { name: "Axe text", lines: MILLION, line: plain },
  { name: "Axe text, short", lines: 32_768, line: plain },
  { name: "Axe text, long", lines: 10 * MILLION, line: plain },
  { name: "Axe text, gzip", lines: MILLION, line: plain, encode: gzipSync },
  { name: "Axe text with times", lines: MILLION, line: (n) => `${plain(n)} @ ${n}:${n + 9}` },
  {
    name: "Axe text, tiny traces",
    lines: 160_000,
    line: (n) =>
      n % 16 === 0 ? `# ${n}\n${plain(n)}` : n % 16 === 15 ? `${plain(n)}\ncheck` : plain(n),
  },
  {
    name: "Axe text, 64-bit values",
    lines: MILLION,
    line: (n) => access(n, n % 32, `0xfeedf00d${hex(n >> 2)}`),
  },
  {
    name: "Axe text, 64-bit decimal values",
    lines: MILLION,
    line: (n) => access(n, n % 32, 2n ** 63n + BigInt(n >> 2)),
  },
  {
    name: "Axe text, 64-bit addresses",
    lines: MILLION,
    line: (n) => access(n, `0xffffffc0${hex(8 * (n % 32))}`, n >> 2),
  },
  {
    name: "Axe text with widths, marks and dependencies",
    lines: MILLION,
    line: (n) =>
      `${n % 32}: M[${8 * (n % 29)}]:4 ${stores(n) ? `:= ${n} rel` : `== ${n}`}${n > 32 && n % 2 ? " addr ^1" : ""}`,
  },
  {
    name: "CSV",
    lines: MILLION,
    line: (n) =>
      `${n === 0 ? "time,core,op,addr,data\n" : ""}${n},${n % 32},${stores(n) ? "W" : "R"},0x${hex(8 * (n % 29))},${n >> 2}`,
  },
  {
    name: "JSON Lines",
    lines: MILLION,
    line: (n) =>
      JSON.stringify({
        thread: n % 32,
        kind: stores(n) ? "write" : "read",
        addr: n % 29,
        value: n >> 2,
      }),
  },
  { name: "`#AXE` log", lines: MILLION, line: (n) => `#AXE ${plain(n)}` },
  { name: "`#AXE` log of a monitor", lines: MILLION, line: (n) => monitored(n, n % 3000) },
  { name: "`#AXE` log, every comment different", lines: MILLION, line: (n) => monitored(n, n) },
  {
    name: "`#AXE` log with a simulator's prefix",
    lines: MILLION,
    line: (n) => `# UVM_INFO mon.sv(31) @ ${n}: env.core${n % 32} [MON] ${monitored(n, n % 3000)}`,
  },
  {
    name: "`#AXE` log above 512 MB",
    lines: MILLION,
    line: (n) => `${"simulator output ".repeat(32)}\n#AXE ${plain(n)}`,
  },
  {
    name: "JSON",
    lines: MILLION,
    line: (n) =>
      `${n === 0 ? "[[" : ","}{"kind": "write", "addr": ${n % 32}, "value": ${n}}${n === MILLION - 1 ? "]]" : ""}`,
  },
  {
    name: "gem5 log",
    lines: MILLION,
    line: (n) =>
      `${n}: system.cpu${n % 32}: T0 : 0x106f0 @main+60    : sd t1, 64(s0)   : MemWrite :  D=0x00000000${hex(n)} A=0x${hex(8 * (n % 32))}`,
  },
  {
    name: "Spike log",
    lines: MILLION,
    line: (n) =>
      `core   ${n % 8}: 3 0x0000000080000100 (0x00b53023) mem 0x00000000${hex(8 * (n % 32))} 0x00000000${hex(n)}`,
  },
  {
    name: "Rocket Chip log",
    lines: MILLION,
    line: (n) =>
      `${n % 32}: store-req ${n} 0x${hex(8 * (n % 32))} #0 @${n}\n${n % 32}: resp 0 #0 @${n + 9}`,
  },
];

const CHILD = `
  import { readTraces } from ${JSON.stringify(new URL("../dist/src/formats/read.js", import.meta.url))};
  const [start, cpu] = [process.uptime(), process.cpuUsage()];
  let operations = 0;
  for await (const history of readTraces(process.argv[1])) operations += history.length;
  const [ms, { user, system }] = [1000 * (process.uptime() - start), process.cpuUsage(cpu)];
  const peakMb = process.resourceUsage().maxRSS / 1024;
  console.log(JSON.stringify([operations, ms, (user + system) / 1000, peakMb]));`;

function write(path, { lines, line, encode = (text) => text }) {
  writeFileSync(path, "");
  for (let start = 0; start < lines; start += LINES_PER_WRITE) {
    const length = Math.min(LINES_PER_WRITE, lines - start);
    appendFileSync(path, encode(Array.from({ length }, (_, n) => `${line(start + n)}\n`).join("")));
  }
}

const words = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), "seqcheck-"));
try {
  const titles = [
    "File (MB)",
    "Operations",
    "Time (ms)",
    "CPU (ms)",
    "Peak memory (MB)",
    "MB/s of CPU",
    "To plain Axe text",
  ];
  console.log(`| Input | ${titles.join(" | ")} |\n| --- |${" ---: |".repeat(titles.length)}`);
  let plainRate;
  for (const input of CASES) {
    const isYardstick = input === CASES[0];
    if (!isYardstick && words.length > 0 && !words.some((word) => input.name.includes(word)))
      continue;
    const path = join(folder, "trace");
    write(path, input);
    const args = ["--input-type=module", "-e", CHILD, path];
    const figures = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
    if (figures[0] !== input.lines) throw new Error(`${input.name}: read ${figures[0]} operations`);
    const megabytes = statSync(path).size / MILLION;
    const rate = (1000 * megabytes) / figures[2];
    plainRate ??= rate;
    const cells = [...figures, rate].map((figure) => Math.round(figure).toLocaleString("en"));
    console.log(
      `| ${input.name} | ${megabytes.toFixed(1)} | ${cells.join(" | ")} | ${(rate / plainRate).toFixed(2)} |`,
    );
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
