// `explore --protocol mesi` beside Rumur on the same protocol, which mesi.m states in Murphi. It
// throws if a verdict differs. Needs Linux, `rumur` and `cc`.
//
//   node benchmarks/rumur.js > benchmarks/rumur.md
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { inRepository, seqcheck } from "./measure.js";
import { count, ratio, seconds, table } from "./table.js";

/** In the order of their numbers in mesi.m. */
const FAULTS = [undefined, "early-ack", "forgotten-sharer", "stale-fill", "lost-dirty-data"];
const CASES = [...FAULTS.map((fault) => [3, fault]), ...FAULTS.map((fault) => [4, fault])];
const RUMUR_FLAGS = "--threads 1 --deadlock-detection off --scalarset-schedules off".split(" ");
const MURPHI = readFileSync(inRepository("benchmarks/mesi.m"), "utf8");
const cwd = mkdtempSync(join(tmpdir(), "seqcheck-rumur-"));
process.on("exit", () => rmSync(cwd, { recursive: true }));

/** The CPU seconds of all the child processes that have ended. */
function childSeconds() {
  const fields = readFileSync("/proc/self/stat", "utf8").split(") ")[1].split(" ");
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

function timed([program, ...args], codes = [0]) {
  const before = childSeconds();
  const { status, stdout, stderr } = spawnSync(program, args, { cwd, encoding: "utf8" });
  if (!codes.includes(status)) throw new Error(`${program} failed: ${stderr}`);
  return { stdout, time: childSeconds() - before };
}

/** A short check is quickest with a quick compiler, so this takes the best of the levels. */
function rumur(caches, fault) {
  const constants = `CACHES: ${caches};\n  FAULT: ${FAULTS.indexOf(fault)};`;
  writeFileSync(join(cwd, "mesi.m"), MURPHI.replace("CACHES: 3;\n  FAULT: 0;", constants));
  const generating = timed(["rumur", ...RUMUR_FLAGS, "-o", "mesi.c", "mesi.m"]).time;
  const levels = fault ? ["-O0"] : caches === 3 ? ["-O0", "-O1"] : ["-O1", "-O2", "-O3"];
  const runs = levels.map((level) => {
    const compiling = timed(["cc", level, "-march=native", "mesi.c", "-lpthread"]).time;
    const { stdout, time } = timed(["./a.out"], [0, 1]);
    const verdict = /No error found/.test(stdout)
      ? "holds"
      : /"(coherent|latest-value)"|: (coherent|latest-value)/.test(stdout)
        ? "fails"
        : stdout;
    const states = Number(/(\d+) states, \d+ rules fired/.exec(stdout)[1]);
    return { verdict, states, level, checking: time, total: generating + compiling + time };
  });
  return runs.reduce((best, run) => (run.total < best.total ? run : best));
}

const rows = CASES.map(([caches, fault]) => {
  const options = ["--threads", `${caches}`, "--json", ...(fault ? ["--fault", fault] : [])];
  const { stdout, time } = timed(seqcheck("explore", "--protocol", "mesi", ...options), [0, 1]);
  const [ours, theirs] = [JSON.parse(stdout), rumur(caches, fault)];
  if (ours.verdict !== theirs.verdict) {
    throw new Error(
      `${fault} with ${caches} caches ${ours.verdict}, but Rumur says ${theirs.verdict}`,
    );
  }
  return [
    caches,
    fault ? `\`${fault}\`` : "none",
    ours.verdict,
    count(ours.stats.states),
    seconds(time),
    count(theirs.states),
    `${seconds(theirs.total)} (${theirs.level})`,
    seconds(theirs.checking),
    ratio(theirs.total / time),
  ];
});

const version = execFileSync("rumur", ["--version"], { encoding: "utf8" }).trim();
console.log(`# Exploring \`mesi\`, beside Rumur

\`node benchmarks/rumur.js\` wrote this, with ${version} on ${cpus()[0].model}. The times are CPU seconds of one run. Rumur has one thread, symmetry reduction, and the quickest of the compiler's levels that were tried. Its whole run is generating, compiling and checking. The two agree on every verdict.

seqcheck has more states because it stops between a transition and the stalled messages that are then tried again, and keeps the order of the sharers. It also looks for livelocks, which [mesi.m](mesi.m) does not.
`);
const header = [
  "Caches",
  "Fault",
  "Verdict",
  "States",
  "seqcheck",
  "Rumur's states",
  "Rumur's whole run",
  "Its check alone",
  "Whole run / seqcheck",
];
console.log(table(header, rows).trimEnd());
