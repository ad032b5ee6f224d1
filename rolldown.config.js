// The command is bundled as CommonJS because Node's ES module loader alone would use up most of
// the start-up budget. Each `import()` stays a chunk that is loaded on demand.
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync } from "node:fs";

const FOLDER = "dist/bin";

const bundle = (name, input, plugins) => ({
  input: { [name]: input },
  platform: "node",
  // A require() of graphlib would be hoisted out of the prover, and slow every start.
  external: (id) => /^[@a-z]/.test(id) && id !== input && id !== "@dagrejs/graphlib",
  checks: { ineffectiveDynamicImport: false },
  plugins,
  output: {
    dir: FOLDER,
    format: "cjs",
    entryFileNames: "[name].cjs",
    chunkFileNames: `${name}-[name].cjs`,
    comments: false,
  },
});

/** Checks a small trace, and stores the code that V8 compiled for it. See src/cli/launcher.ts. */
function storeCompiledCode() {
  if (/\bimport\(/.test(readFileSync(`${FOLDER}/main.cjs`, "utf8"))) {
    throw new Error("main.cjs runs as a vm.Script, which cannot import() a package");
  }
  const warmUp = `
    process.argv = ["node", "seqcheck", "check", "fixtures/gem5/out-of-order.axe"];
    const { script, cacheFile } = require("./${FOLDER}/seqcheck.cjs");
    process.on("exit", () => {
      fs.writeFileSync(cacheFile, script.createCachedData());
      process.exitCode = 0;
    });`;
  execFileSync(process.execPath, ["-e", warmUp]);
}

rmSync(FOLDER, { recursive: true, force: true });

export default [
  bundle("main", "src/cli/main.ts"),
  bundle("worker", "src/regression/worker.ts"),
  bundle("seqcheck", "src/cli/launcher.ts", [
    { name: "compile", writeBundle: storeCompiledCode },
    // npm does this only when it first links the command, which a rebuild would undo.
    { name: "executable", writeBundle: () => chmodSync(`${FOLDER}/seqcheck.cjs`, 0o755) },
  ]),
];
