// node benchmarks/run.js [--write] [SECTION...]
// Prints each section as a Markdown table. --write also puts it in its page, beside this script.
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
const script =
  (name, ...flags) =>
  () => ({
    text: execFileSync(process.execPath, [inRepository(`benchmarks/${name}.js`), ...flags], {
      encoding: "utf8",
      stdio: ["ignore", "pipe", "inherit"],
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    }),
  });

/** Each has one section and one page of its name. */
const SCRIPTS = [
  "real-logs",
  "methods",
  "explain",
  "repeated",
  "architectures",
  "instruction-logs",
  "live",
  "explore",
  "litmus",
  "solvers",
  "pow",
  "user-models",
  "jobs",
  "reading",
  "greedy",
];

const PAGES = {
  scaling: { scaling, "weak-models": weakModels },
  "versus-axe": { axe: versusAxe, "many-traces": manyTraces },
  shapes: { shapes },
  small: { "start-up": startUp, warm, hard },
  ...Object.fromEntries(SCRIPTS.map((name) => [name, { [name]: script(name) }])),
  "sync-models": {
    "sync-models": script("sync-models"),
    "sync-costs": script("sync-models", "--costs"),
  },
};

const SECTIONS = Object.assign({}, ...Object.values(PAGES));
const pageOf = (section) => Object.keys(PAGES).find((page) => section in PAGES[page]);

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
  const page = inRepository(`benchmarks/${pageOf(name)}.md`);
  const rewritten = withSection(readFileSync(page, "utf8"), name, text);
  writeFileSync(page, await format(rewritten, { parser: "markdown" }));
  if (plot) await writeDotPlot(inRepository(`benchmarks/plots/${name}.svg`), plot);
}
