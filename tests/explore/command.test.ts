import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { check } from "../../src/index.js";
import { seqcheck } from "../support/cli.js";

const folder = mkdtempSync(join(tmpdir(), "seqcheck-"));
afterAll(() => rmSync(folder, { recursive: true }));

const lock = (...args) => seqcheck(["explore", "examples/spinlock.js", ...args]);

test("a program that holds", () => {
  expect(lock("--model", "pso")).toEqual({
    status: 0,
    stdout: "examples/spinlock.js: holds under pso, 2 executions\n",
    stderr: "",
  });
});

test("a failure as JSON and as a page", async () => {
  const page = join(folder, "run.html");
  const { status, stdout } = lock("--model=pso", "--export=noFence", "--json", "--html", page);
  const result = JSON.parse(stdout);
  expect([status, result.verdict, result.steps[0].file]).toEqual([1, "fails", "spinlock.js"]);
  expect((await check(result.counterexample, { model: "pso" })).verdict).toBe("consistent");
  expect(readFileSync(page, "utf8")).toContain('<td class="early"><code>store lock := 0</code>');
});

test("a timeout", () => {
  const { status, stdout } = lock("--timeout", "0");
  expect([status, stdout]).toEqual([3, expect.stringContaining("unknown under sc")]);
});

test.each([
  ["thread 0", "threads: [function* () { for (;;); }]"],
  [
    "thread 1 (idle)",
    'threads: [function* () {}, function* idle(m) { const x = yield* m.load("x"); while (!x); }]',
  ],
  ["check", "threads: [function* () {}], check() { for (;;); }"],
])("a loop in %s that never calls m is stopped", { tags: "sweep" }, (name, program) => {
  const file = join(folder, "stuck.mjs");
  writeFileSync(file, `export default { ${program} };`);
  const { status, stdout } = seqcheck(["explore", file, "--timeout", "0.3"]);
  expect([status, stdout]).toEqual([3, expect.stringContaining(`${name} was stopped in code`)]);
});

test("a mistake in the program is named with its line", () => {
  const file = join(folder, "bad.mjs");
  writeFileSync(file, 'export default { threads: [function* (m) {\n  m.store("x", 1);\n}] };');
  const { status, stderr } = seqcheck(["explore", file]);
  expect(stderr).toMatch(/bad\.mjs:2: thread 0: m\.store does nothing without yield\*/);
  expect(status).toBe(2);
  expect(lock("--export", "none").stderr).toMatch(/--export takes default, noFence, releaseFence/);
});
