import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { LENGTHS, validTraces, WIDTHS, withShape } from "../../benchmarks/paper/traces.js";
import { withSection } from "../../benchmarks/table.js";
import { root, scratchFolder } from "../support/paths.js";

function runExperiments(corpus, ...args) {
  const options = { cwd: root, encoding: "utf8", env: { ...process.env, SEQCHECK_CORPUS: corpus } };
  return spawnSync(process.execPath, ["benchmarks/paper.js", ...args], options);
}

test("the experiments say which traces a corpus lacks", () => {
  const { status, stderr } = runExperiments(scratchFolder());
  expect(status).toBe(2);
  expect(stderr).toMatch(/in-order.tests\.axe is absent/);
});

test.skipIf(process.env.SEQCHECK_CORPUS)(
  "without the corpus, there are traces of each of the paper's shapes",
  () => {
    const traces = validTraces(1);
    for (const length of LENGTHS) expect(withShape(traces, 6, length)).toHaveLength(1);
    for (const threads of WIDTHS) expect(withShape(traces, threads, 50 * threads)).toHaveLength(1);
  },
);

test("a new run replaces a section and leaves the prose", () => {
  const page = (table) => `before\n<!-- kernel -->\n\n${table}\n<!-- /kernel -->\nafter\n`;
  expect(withSection(page("old\n"), "kernel", "new\n")).toBe(page("new\n"));
  expect(() => withSection(page("old\n"), "wide", "new\n")).toThrow(/no section/);
});
