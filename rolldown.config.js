// The command is bundled as CommonJS because Node's ES module loader alone would use up most of
// the start-up budget. Each `import()` stays a chunk that is loaded on demand.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";

const FOLDER = "dist/bin";

/** Installed, these would take 30 MB. Their own one-file builds go into a chunk instead. */
const BUILT_IN = Object.fromEntries(
  ["vega", "vega-lite"].map((name) => [name, resolve(`node_modules/${name}/build/${name}.min.js`)]),
);
/** A require() of graphlib would be hoisted out of the prover, and slow every start. */
const BUNDLED = [...Object.keys(BUILT_IN), "@dagrejs/graphlib"];

/** The licences of those packages, and of all that they are made of, go wherever their code does. */
function storeLicences() {
  const names = new Set(BUNDLED);
  const notices = [];
  for (const name of names) {
    const manifest = `node_modules/${name}/package.json`;
    const licence = `node_modules/${name}/LICENSE`;
    if (!existsSync(manifest)) continue;
    if (existsSync(licence)) notices.push(`${name}\n\n${readFileSync(licence, "utf8")}`);
    const { dependencies = {} } = JSON.parse(readFileSync(manifest, "utf8"));
    for (const other of Object.keys(dependencies)) names.add(other);
  }
  writeFileSync(`${FOLDER}/LICENSES.txt`, notices.join("\n"));
}

/** Each file costs time to load, so what is mostly used together stays in one chunk. */
const GROUPS = [
  { name: "core", tags: ["$initial"] },
  { name: "hard", test: /src.decide.strategies.saturating/ },
  { name: "log", test: /src.decide.log/ },
  { name: "open", test: /src.decide.open/ },
  { name: "explain", test: /src.cli.explanations/ },
];

const bundle = (name, input, plugins, groups) => ({
  input: { [name]: input },
  platform: "node",
  external: (id) => /^[@a-z]/.test(id) && id !== input && !BUNDLED.includes(id),
  resolve: { alias: BUILT_IN },
  checks: { ineffectiveDynamicImport: false },
  plugins,
  output: {
    dir: FOLDER,
    format: "cjs",
    entryFileNames: "[name].cjs",
    chunkFileNames: `${name}-[name].cjs`,
    comments: false,
    codeSplitting: { groups },
  },
});

/** One wide character makes V8 decode a whole chunk slowly, into two bytes for each. */
const ascii = {
  name: "ascii",
  generateBundle(_, chunks) {
    const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
    for (const chunk of Object.values(chunks)) {
      if (chunk.moduleIds.some((id) => /node_modules.vega/.test(id))) continue;
      chunk.code = chunk.code.replace(/[\u0080-\uffff]/g, escaped);
    }
  },
};

/** A chunk keeps the code of the first of these that loads it. See src/cli/launcher.ts. */
const WARM_UPS = [
  { args: ["check", "fixtures/gem5/in-order.axe", "--model", "wmo"] },
  { args: ["check", "fixtures/gem5/out-of-order.axe"] },
  { args: ["check", "-"], input: "0: M[0] := 1\n" },
  { args: ["axe", "check", "SC", "-"], input: "0: M[0] := 1\n" },
  { args: ["check", "fixtures/instruction-logs/bank-disassembled.log", "--model", "rvwmo"] },
  { args: ["check", "fixtures/rtl/byte-enable.log.gz", "--model", "rvwmo"] },
];

function storeCompiledCode() {
  for (const { args, input } of WARM_UPS) {
    const warmUp = `
      process.argv = ["node", "seqcheck", ...${JSON.stringify(args)}];
      const { storeCode } = require("./${FOLDER}/seqcheck.cjs");
      process.on("exit", () => {
        storeCode();
        process.exitCode = 0;
      });`;
    execFileSync(process.execPath, ["-e", warmUp], { input });
  }
}

rmSync(FOLDER, { recursive: true, force: true });

export default [
  bundle(
    "main",
    "src/cli/main.ts",
    [ascii, { name: "licences", writeBundle: storeLicences }],
    GROUPS,
  ),
  {
    ...bundle("plot", "src/report/plot.ts"),
    // The library's own copy, in place of the one that tsc made.
    output: { file: "dist/src/report/plot.js", comments: false },
  },
  bundle("worker", "src/regression/worker.ts"),
  bundle("seqcheck", "src/cli/launcher.ts", [
    { name: "compile", writeBundle: storeCompiledCode },
    // npm does this only when it first links the command, which a rebuild would undo.
    { name: "executable", writeBundle: () => chmodSync(`${FOLDER}/seqcheck.cjs`, 0o755) },
  ]),
];
