// POW on a machine without multi-copy atomicity. With the path of Axe's binary in AXE, beside Axe.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Random } from "../dist/src/base/random.js";
import { powTrace } from "../tests/pow/machine.js";

const TIMEOUT_S = 20;
const SEQCHECK = fileURLToPath(new URL("../dist/bin/seqcheck.cjs", import.meta.url));
const USUAL = { operations: 32_768, threads: 16, addresses: 16, latency: 20, flags: ["-g"] };
const SHAPES = [
  {},
  { latency: 200 },
  { threads: 32, addresses: 32 },
  { addresses: 256 },
  { addresses: 4096 },
  { brokenFenceAt: 0.8 },
  { flags: [] },
  { flags: ["-i"] },
  { operations: 1_000_000 },
  { operations: 1_000_000, addresses: 4096 },
];

/** The answer and the wall time of a whole process. */
function answer(program, args) {
  const start = performance.now();
  const { stdout, status, error } = spawnSync(program, args, {
    encoding: "utf8",
    timeout: TIMEOUT_S * 1000,
  });
  const seconds = (performance.now() - start) / 1000;
  if (error?.code === "ETIMEDOUT") return { text: `over ${TIMEOUT_S} s` };
  if (error) throw error;
  if (status !== 0) return { text: status === 1 ? "refused" : "failed" };
  return { verdict: stdout.trim(), seconds, text: `${stdout.trim()}, ${seconds.toFixed(2)} s` };
}

const printRow = (cells) => console.log(`| ${cells.join(" | ")} |`);
const headings = ["Operations", "Threads", "Addresses", "Latency", "Fences", "Flags", "seqcheck"];
if (process.env.AXE) headings.push("Axe", "Axe / seqcheck");
printRow(headings);
printRow(headings.map(() => "---"));

const folder = mkdtempSync(join(tmpdir(), "seqcheck-"));
try {
  for (const shape of SHAPES.map((changes) => ({ ...USUAL, ...changes }))) {
    const file = join(folder, "trace.axe");
    writeFileSync(file, powTrace(new Random(1), shape));
    const args = ["check", "POW", file, ...shape.flags];
    const ours = answer(process.execPath, [SEQCHECK, "axe", ...args]);
    const broken = shape.brokenFenceAt !== undefined;
    if (ours.verdict !== (broken ? "NO" : "OK")) process.exitCode = 1;
    const counts = [shape.operations, shape.threads, shape.addresses, shape.latency];
    const cells = counts.map((count) => count.toLocaleString("en-US"));
    cells.push(broken ? "some broken" : "sound", shape.flags.join(" ") || "none", ours.text);
    if (process.env.AXE) {
      const theirs = answer(process.env.AXE, args);
      const ratio = theirs.seconds / ours.seconds;
      cells.push(theirs.text, Number.isNaN(ratio) ? "" : ratio.toFixed(1));
    }
    printRow(cells);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
