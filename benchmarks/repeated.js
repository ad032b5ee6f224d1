// Traces whose values repeat. Give the names of some parts to run only those.
// The ordinary programs come from tools/programs.mjs, beside the corpus that SEQCHECK_CORPUS names.
import { existsSync } from "node:fs";
import { fromTool, toolPath } from "./corpus.js";
import { baselineOf, saveTrace, seqcheck, timeInTurn } from "./measure.js";
import { smallValueTrace, spinLockTrace } from "./repeated-programs.js";
import { count, megabytes, ratio, seconds, table } from "./table.js";

const tool = toolPath("programs");
const OPERATIONS = Number(process.env.OPERATIONS ?? 1_000_000);
const RACE_FREE = ["stencil", "ring", "mailbox", "ticket"];
const OTHERS = ["random", "phases", "spin", "counter", "refcount", "zero", "seqlock"];
const PROGRAMS = process.env.PROGRAMS?.split(",") ?? [...RACE_FREE, ...OTHERS];
const MODELS = ["sc", "tso", "pso", "wmo"];

function programTrace(settings) {
  const args = Object.entries({ T: 8, vals: 256, ...settings }).map((pair) => pair.join("="));
  return fromTool("programs", args.join(" "));
}

/** The whole command under each model, with its explanation. Throws at a wrong verdict. */
async function timeChecks(text, models, expected = "consistent") {
  const file = saveTrace(text);
  const command = (model) => seqcheck("check", file, "--model", model, "--timeout", "10");
  const commands = Object.fromEntries(models.map((model) => [model, command(model)]));
  return Object.entries(await timeInTurn(commands, 1)).map(([model, time]) => {
    const [verdict] = /\b(consistent|inconsistent|unknown)\b/.exec(time.output);
    if (verdict !== "unknown" && expected && verdict !== expected)
      throw new Error(`wrongly ${verdict} under ${model}`);
    return { ...time, model, verdict };
  });
}

/** Each program in the order of time, under its machine's model and the weaker ones. */
async function logsOf(machine) {
  const baseline = baselineOf(programTrace({ n: OPERATIONS, vals: 0, order: "time" }));
  const rows = [];
  for (const prog of PROGRAMS) {
    const traceOf = (n) => programTrace({ prog, n, m: machine, order: "time" });
    const [short] = await timeChecks(traceOf(OPERATIONS / 10), [machine]);
    const long = await timeChecks(traceOf(OPERATIONS), MODELS.slice(MODELS.indexOf(machine)));
    const { plain } = await timeInTurn({ plain: baseline }, 3);
    const slowest = long.reduce((left, right) => (right.seconds > left.seconds ? right : left));
    rows.push([
      `${prog}, ${machine}`,
      `${slowest.verdict} under ${slowest.model}`,
      seconds(slowest.seconds),
      ratio(slowest.seconds / plain.seconds),
      ratio(long[0].seconds / short.seconds),
      megabytes(Math.max(...long.map((time) => time.megabytes))),
    ]);
  }
  const header = [`${count(OPERATIONS)} operations: program, machine`, "Slowest check", "Time"];
  return table([...header, "To unique values", "To a tenth", "Memory"], rows);
}

/** The seed decides whether the stale load is of data, or of a flag that threads race on. */
const STALE_LOADS = [
  ["stencil", "data", 1],
  ["ticket", "data", 1],
  ["ring", "data", 2],
  ["mailbox", "data", 4],
  ["ring", "an index", 1],
  ["mailbox", "a flag", 1],
];

async function staleLoads() {
  const rows = [];
  for (const [prog, loaded, seed] of STALE_LOADS) {
    const settings = { prog, seed, n: 100_000, order: "time" };
    const [valid] = await timeChecks(programTrace(settings), ["sc"]);
    const planted = programTrace({ ...settings, stale: 0.5, saddr: 1 });
    const [stale] = await timeChecks(planted, ["sc"], null);
    const times = [valid, stale].map((time) => seconds(time.seconds));
    rows.push([
      `${prog}, of ${loaded}`,
      stale.verdict,
      ...times,
      ratio(stale.seconds / valid.seconds),
    ]);
  }
  return table(["One stale load among 100,000", "Verdict", "Valid", "Stale", "Ratio"], rows);
}

async function groupedByThread() {
  const rows = [];
  for (const settings of [...PROGRAMS.map((prog) => ({ prog })), { prog: "spin", A: 4 }]) {
    const cells = [settings.A ? `${settings.prog}, ${settings.A} locks` : settings.prog];
    for (const m of MODELS.slice(0, 3)) {
      const [time] = await timeChecks(programTrace({ ...settings, n: 3000, m }), [m]);
      cells.push(time.verdict === "unknown" ? "unknown" : seconds(time.seconds));
    }
    rows.push(cells);
  }
  return table(["3,000 operations, grouped by thread", ...MODELS.slice(0, 3)], rows);
}

/** Grouped by thread too, and on both sides of what can be decided. */
async function locksAndRaces() {
  const lock = (shape) => () => spinLockTrace({ operations: 2000, ...shape });
  const races = (shape) => () => smallValueTrace({ operations: 4000, ...shape });
  const zeros = { operations: 100_000, threads: 32, addresses: 32, values: 1, repeats: 0.02 };
  const cases = [
    ["2 threads on a lock", lock({})],
    ["the same, entered early", lock({ fault: "early-entry" }), "inconsistent"],
    ["the same, held by nobody", lock({ fault: "phantom-holder" }), "inconsistent"],
    ["4 threads on a lock", lock({ threads: 4 })],
    [
      "8 threads, 100,000 operations, a counter in a lock",
      lock({ counter: true, threads: 8, operations: 100_000 }),
    ],
    ["32 threads, 100,000 operations, 2% of stores are 0", races(zeros)],
    ["2 threads race on 4 words of 2 values", races({ threads: 2, addresses: 4, values: 2 })],
    ["4 threads race on 8 words of 256 values", races({ threads: 4, addresses: 8, values: 256 })],
    ["4 threads race on 8 words of 4 values", races({ threads: 4, addresses: 8, values: 4 })],
  ];
  const rows = [];
  for (const [name, text, expected] of cases) {
    const [time] = await timeChecks(text(), ["sc"], expected);
    rows.push([name, time.verdict, seconds(time.seconds)]);
  }
  return table(["Grouped by thread", "Verdict", "Time"], rows);
}

const PARTS = {
  sc: () => logsOf("sc"),
  tso: () => logsOf("tso"),
  pso: () => logsOf("pso"),
  stale: staleLoads,
  grouped: groupedByThread,
  locks: locksAndRaces,
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) {
  if (name === "locks" || existsSync(tool)) console.log(await PARTS[name]());
  else console.error(`The part "${name}" needs ${tool}.`);
}
