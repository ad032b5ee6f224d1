import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { jsonLines, seqcheck } from "../support/cli.js";
import { scratchFolder } from "../support/paths.js";

const BUFFERING = "0: x := 1\n0: y == 0\n1: y := 1\n1: x == 0\n";
const RUN = `${BUFFERING}1: x == 1\ncheck\n`;

const check = (input, ...flags) =>
  seqcheck(["check", "-", "--model", "tso", "--coverage", ...flags], { input });

test("check says what a run exercised, as text, JSON and HTML", () => {
  const { status, stdout, stderr } = check(RUN);
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(/^.*consistent under tso, 5 operations\n/);
  expect(stdout).toMatch(/store buffering +2 +1\n/);
  expect(stdout).toContain("1 of 2 (0->1)");
  expect(stdout).toContain("Strongest model that allows it: tso.");
  expect(jsonLines(check(RUN, "--json").stdout)[0].coverage.threads).toEqual([
    { thread: 0, loads: 1, stores: 1, atomics: 0, fences: 0, foreignLoads: 0 },
    { thread: 1, loads: 2, stores: 1, atomics: 0, fences: 0, foreignLoads: 1 },
  ]);
  expect(check(RUN, "--html", "-").stdout).toContain(
    "<td>store buffering</td><td>2</td><td>1</td>",
  );
});

test("a run in which no thread hears another earns a warning", () => {
  const { status, stderr } = check(BUFFERING);
  expect(status).toBe(0);
  expect(stderr).toContain("no load returns another thread's store");
});

test("a live check counts a long run as a whole one does", { tags: "sweep" }, () => {
  const rounds = 20_000;
  const round = (n) =>
    `0: M[0]:4 := ${n + 1}\n0: M[4]:4 == ${n}\n1: M[4]:4 := ${n + 1}\n1: M[0]:4 == ${n}\n0: sync\n1: sync\n`;
  const input = Array.from({ length: rounds }, (_, n) => round(n)).join("");
  const [{ coverage }] = jsonLines(check(input, "--json", "--window", "20").stdout);
  const counts = {
    loads: rounds,
    stores: rounds,
    atomics: 0,
    fences: rounds,
    foreignLoads: rounds - 1,
  };
  expect(coverage.threads).toEqual([0, 1].map((thread) => ({ thread, ...counts })));
  expect(coverage.addresses).toEqual({ total: 2, shared: 2 });
  expect(coverage.shapes.storeBuffering.relaxed).toBeGreaterThan(0.99 * rounds);
  expect(coverage.shapes.storeBuffering.relaxed).toBeLessThanOrEqual(rounds);
});

test("test sums the consistent runs of a suite", () => {
  const folder = scratchFolder();
  for (const name of ["a.axe", "b.axe"]) writeFileSync(join(folder, name), RUN + RUN);
  const { status, stdout } = seqcheck(["test", folder, "--model", "tso", "--coverage"]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/store buffering +8 +4\n/);
});

test(
  "test says how many runs its sum has, where some have no memory order",
  { tags: "sweep" },
  () => {
    const args = "test --protocol lc --runs 20 --coverage --json --jobs 1".split(" ");
    const { stdout, stderr } = seqcheck(args);
    expect(stdout.match(/"coverage":/g)).toHaveLength(2);
    expect(stderr).toContain("What 2 consistent traces exercised:");
  },
);
