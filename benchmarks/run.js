// node benchmarks/run.js [--write] [SECTION...]
// Prints each section as a Markdown table. --write also puts it in docs/performance.md.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { axe, inRepository } from "./measure.js";
import { scaling, weakModels } from "./suite/scaling.js";
import { shapes } from "./suite/shapes.js";
import { hard, startUp, warm } from "./suite/small.js";
import { manyTraces, versusAxe } from "./suite/versus-axe.js";
import { withSection } from "./table.js";

/** A section that is a script of its own. */
const script = (name) => () => ({
  text: execFileSync(process.execPath, [inRepository(`benchmarks/${name}.js`)], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
  }),
});

const SCRIPTS = [
  "explain",
  "repeated",
  "architectures",
  "instruction-logs",
  "live",
  "explore",
  "litmus",
  "solvers",
  "pow",
  "sync-models",
  "jobs",
  "reading",
];

const SECTIONS = {
  scaling,
  axe: versusAxe,
  "many-traces": manyTraces,
  "weak-models": weakModels,
  shapes,
  "start-up": startUp,
  warm,
  hard,
  ...Object.fromEntries(SCRIPTS.map((name) => [name, script(name)])),
};

const { values, positionals } = parseArgs({
  options: { write: { type: "boolean" } },
  allowPositionals: true,
});
const stranger = positionals.find((name) => !Object.hasOwn(SECTIONS, name));
if (stranger) {
  console.error(`unknown section "${stranger}"; choose from ${Object.keys(SECTIONS).join(", ")}`);
  process.exit(2);
}

const peer = axe ? "beside Axe" : "without Axe (set AXE to its binary)";
console.log(`${cpus().length} × ${cpus()[0].model.trim()}, Node.js ${process.version}, ${peer}`);
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  console.log(`\n## ${name}\n`);
  const { text, plot } = await SECTIONS[name]();
  console.log(text.trim());
  if (!values.write) continue;
  const [{ format }, { writeDotPlot }] = await Promise.all([
    import("prettier"),
    import("./plot.js"),
  ]);
  const page = inRepository("docs/performance.md");
  const rewritten = withSection(readFileSync(page, "utf8"), name, text);
  writeFileSync(page, await format(rewritten, { parser: "markdown" }));
  if (plot) await writeDotPlot(inRepository(`docs/plots/${name}.svg`), plot);
}
