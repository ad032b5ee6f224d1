// Logs as monitors print them, against a plain million operations in the same run.
// node benchmarks/real-logs.js [PART OF A NAME]
import { formatTrace } from "../dist/src/index.js";
import { simulate } from "../dist/src/simulator/index.js";
import { corpusLog, fromTool } from "./corpus.js";
import { randomTrace } from "./generate.js";
import { baselineOf, saveTrace, seqcheck, timeInTurn } from "./measure.js";
import { programLog, PROGRAMS } from "./program-logs.js";
import { count, megabytes, ratio, seconds, table } from "./table.js";

const THREE_MODELS = ["sc", "tso", "rvwmo"];
const BYTE_PROGRAMS = ["memcpy", "tas", "ttas", "barrier", "ticket16", "histogram", "bytes"];

const real = (folder, name, model, more) => ({
  name: `${folder}/${name}`,
  makeText: () => corpusLog(folder, name),
  models: [model],
  ...more,
});
const ofTool = (settings, models = ["sc"], tool = "byte-programs") => ({
  name: `\`${settings}\``,
  makeText: () => fromTool(tool, settings),
  models,
});
const weakCore = { protocol: "mi", core: "weak", threads: 16, ops: 62_500, locations: 4096 };

const CASES = [
  real("rtl", "ok-long", "rvwmo"),
  real("rtl", "ok-long", "rvwmo", { flags: ["--window", "1000"], isPiped: true }),
  real("rtl", "stale-fill-c", "rvwmo", { flags: ["--initial", "unknown"], violates: true }),
  real("gem5-programs", "arm-o3-bank", "armv8", { violates: true }),
  {
    name: "mixed widths, from the weak core",
    makeText: () => formatTrace(simulate({ ...weakCore, fences: 2, atomics: 2 }).history, "axe"),
    models: ["rvwmo", "armv8"],
  },
  ofTool("prog=ttas T=4 order=jitter jit=4"),
  ofTool("prog=barrier T=8 order=jitter jit=4"),
  ...BYTE_PROGRAMS.map((prog) => ofTool(`prog=${prog} T=16 order=jitter jit=30`, THREE_MODELS)),
  ofTool("prog=ttas T=8 order=thread times=16"),
  ofTool("prog=tas T=16 m=tso", ["tso"]),
  ofTool("prog=bytes T=64 m=tso n=20000", ["tso"]),
  ofTool("prog=histogram T=64 m=tso n=20000", ["tso"]),
  ofTool("prog=spin n=60 T=2 A=1 seed=2", ["pow"], "programs"),
  ...Object.keys(PROGRAMS).map((program) => ({
    name: program,
    makeText: () => programLog({ program, operations: 100_000, threads: 16, jitter: 30 }),
    models: THREE_MODELS,
  })),
].filter(({ name }) => name.includes(process.argv[2] ?? ""));

const baseline = baselineOf(randomTrace({ operations: 1_000_000, threads: 16, addresses: 16 }));
const rows = [];
for (const { name, makeText, models, flags = [], isPiped, violates } of CASES) {
  const file = saveTrace(makeText());
  const commands = models.map((model) => {
    const options = ["--model", model, "--json", "--quiet", "--timeout", "10", ...flags];
    const piped = ["bash", "-c", 'exec "$@" < <(cat "$0")', file, ...seqcheck("check", "-")];
    return [model, [...(isPiped ? piped : seqcheck("check", file)), ...options]];
  });
  const { plain, ...times } = await timeInTurn(
    { plain: baseline, ...Object.fromEntries(commands) },
    3,
  );
  const [model, slowest] = Object.entries(times).reduce((left, right) =>
    right[1].seconds > left[1].seconds ? right : left,
  );
  const { verdict, stats } = JSON.parse(slowest.output);
  if (verdict === (violates ? "consistent" : "inconsistent"))
    throw new Error(`${name} is wrongly ${verdict}`);
  const options = flags.length > 0 ? ` \`${flags.join(" ")}\`` : "";
  rows.push([
    name + (isPiped ? " on a pipe," : "") + options,
    count(stats.operations),
    `${verdict} under ${model}`,
    seconds(slowest.seconds),
    ratio(slowest.seconds / plain.seconds),
    megabytes(slowest.megabytes),
  ]);
}
console.log(
  table(["Log", "Operations", "Slowest check", "Time", "To a plain million", "Memory"], rows),
);
