import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { withSection } from "../../benchmarks/table.js";
import { root, scratchFolder } from "../support/paths.js";

test("the experiments say which traces they lack", () => {
  const args = ["benchmarks/paper.js", scratchFolder()];
  const { status, stderr } = spawnSync(process.execPath, args, { cwd: root, encoding: "utf8" });
  expect(status).toBe(2);
  expect(stderr).toMatch(/in-order.tests\.axe is absent/);
});

test("a new run replaces a section and leaves the prose", () => {
  const page = (table) => `before\n<!-- kernel -->\n\n${table}\n<!-- /kernel -->\nafter\n`;
  expect(withSection(page("old\n"), "kernel", "new\n")).toBe(page("new\n"));
  expect(() => withSection(page("old\n"), "wide", "new\n")).toThrow(/no section/);
});
