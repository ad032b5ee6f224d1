import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { spinLockTrace } from "../../benchmarks/repeated-programs.js";
import { root } from "../support/paths.js";

const OPERATIONS = 60_000;
/** A pass over the trace may go without a pause, but not one pass for each operation. */
const MOST_WORK = 400 * OPERATIONS;
const NO_GUESS = ["follow", "follow on", "stretches", "drain buffers", "sure clocks"];

test.each([
  ["followed", false, []],
  ["mended", false, NO_GUESS],
  ["narrowed", true, ["sure clocks late"]],
])("a busy test-and-set lock pauses often while it is %s", (_, grouped, switchedOff) => {
  const input = spinLockTrace({
    operations: OPERATIONS,
    threads: 16,
    counter: true,
    buffered: true,
    grouped,
  });
  const args = [join(root, "tests/log/pauses.js"), "tso", "1500", ...switchedOff];
  const { stdout, stderr } = spawnSync(process.execPath, args, { input, encoding: "utf8" });
  expect(stderr).toBe("");
  expect(Number(stdout)).toBeGreaterThan(OPERATIONS);
  expect(Number(stdout)).toBeLessThan(MOST_WORK);
});
