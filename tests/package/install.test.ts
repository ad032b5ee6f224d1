import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { installPacked } from "../support/packed.js";
import { fixture, root } from "../support/paths.js";

const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: "utf8" });

const CONSUMER = `
import { check, checkSC, read, write, type Result } from "seqcheck";
import { simulate } from "seqcheck/simulator";

const result: Result = await checkSC([
  [write("x", 1), read("y", 0)],
  [write("y", 1), read("x", 0)],
]);
// @ts-expect-error Only a consistent result has a witness.
result.witness;
const { history } = simulate({ protocol: "mesi", threads: 4, ops: 50, seed: 1 });
const solved = await check(history, { strategy: "wsc+enum" });
console.log(result.verdict, solved.verdict);
`;

test("the packed library, its types and the command work in another project", () => {
  const { project, installed } = installPacked();
  writeFileSync(join(project, "consumer.mts"), CONSUMER);
  const tsc = join(root, "node_modules", "typescript", "bin", "tsc");
  run(project, process.execPath, tsc, "--strict", "--module", "nodenext", "consumer.mts");
  expect(run(project, process.execPath, "consumer.mjs")).toBe("inconsistent consistent\n");

  const bin = join(installed, "dist", "bin", "seqcheck.cjs");
  const trace = fixture("gem5", "in-order.axe");
  expect(run(project, process.execPath, bin, "check", trace)).toContain("4 traces: 4 consistent");
  // A flag of V8's makes it refuse the stored compiled code, as another version would.
  expect(run(project, process.execPath, "--no-lazy", bin, "check", trace)).toContain(
    "4 consistent",
  );
});
