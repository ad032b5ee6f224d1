import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { installPacked } from "../support/packed.js";
import { fixture, root } from "../support/paths.js";

const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: "utf8" });

const CONSUMER = `
import { check, checkSC, compare, comparisonSvg, read, write, type Result } from "seqcheck";
import { simulate } from "seqcheck/simulator";

const result: Result = await checkSC([
  [write("x", 1), read("y", 0)],
  [write("y", 1), read("x", 0)],
]);
// @ts-expect-error Only a consistent result has a witness.
result.witness;
const { history } = simulate({ protocol: "mesi", threads: 4, ops: 50, seed: 1 });
const solved = await check(history, { strategy: "wsc+enum" });
const svg = await comparisonSvg([await compare(history, { strategies: ["auto"] })]);
console.log(result.verdict, solved.verdict, svg.slice(0, 4));
`;

const ENTRIES = ["", "/simulator", "/explore", "/vitest"]
  .map((path, index) => `export * as entry${index} from "seqcheck${path}";\n`)
  .join("");

const STRICTEST = {
  module: "nodenext",
  types: [],
  strict: true,
  skipLibCheck: false,
  skipDefaultLibCheck: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  noPropertyAccessFromIndexSignature: true,
  noImplicitOverride: true,
  noUncheckedSideEffectImports: true,
  noUnusedLocals: true,
  isolatedModules: true,
  erasableSyntaxOnly: true,
};

function deadLinks(installed) {
  const manual = readdirSync(join(installed, "docs")).filter((name) => name.endsWith(".md"));
  return ["README.md", ...manual.map((name) => `docs/${name}`)].flatMap((page) => {
    const prose = readFileSync(join(installed, page), "utf8").replace(/^```[^]*?^```/gm, "");
    return [...prose.matchAll(/\]\((?!https?:)([^)#]+)/g)]
      .filter(([, file]) => !existsSync(join(installed, dirname(page), file)))
      .map(([, file]) => `${page}: ${file}`);
  });
}

test(
  "the packed library, its types, its manual and the command work in another project",
  { tags: "sweep" },
  () => {
    const { project, installed } = installPacked();
    expect.soft(deadLinks(installed)).toEqual([]);
    expect(existsSync(join(installed, "dist/src/engine/run.d.ts"))).toBe(false);

    writeFileSync(join(project, "consumer.mts"), CONSUMER);
    for (const file of ["entries.mts", "entries.cts"]) writeFileSync(join(project, file), ENTRIES);
    writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions: STRICTEST }));
    const tsc = join(root, "node_modules", "typescript", "bin", "tsc");
    expect(spawnSync(process.execPath, [tsc], { cwd: project, encoding: "utf8" }).stdout).toBe("");
    expect(run(project, process.execPath, "consumer.mjs")).toBe("inconsistent consistent <svg\n");

    const bin = join(installed, "dist", "bin", "seqcheck.cjs");
    const trace = fixture("gem5", "in-order.axe");
    expect(run(project, process.execPath, bin, "check", trace)).toContain("4 traces: 4 consistent");
    // A flag of V8's makes it refuse the stored compiled code, as another version would.
    expect(run(project, process.execPath, "--no-lazy", bin, "check", trace)).toContain(
      "4 consistent",
    );
  },
);
