import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { seqcheck } from "../support/cli.js";
import { scratchFolder } from "../support/paths.js";

const TABLE = "thread,op,addr,value\n0,W,1,1\n";

test.each([
  ["compare", "a.axe"],
  ["compare", "input"],
  ["check", "a.csv"],
  ["check", "a.jsonl"],
])("%s does not write its page over %s", (command, name) => {
  const cwd = scratchFolder();
  for (const file of [name, "input"]) writeFileSync(join(cwd, file), TABLE);
  const { status, stderr } = seqcheck([command, "--html", name, "input"], { cwd });
  expect([status, readFileSync(join(cwd, name), "utf8")]).toEqual([2, TABLE]);
  expect(stderr).toContain("is not written over it");
});

test('compare makes no file named "-"', () => {
  const cwd = scratchFolder();
  const { status } = seqcheck(["compare", "-", "--html", "-"], { cwd, input: TABLE });
  expect([status, readdirSync(cwd)]).toEqual([2, []]);
});
