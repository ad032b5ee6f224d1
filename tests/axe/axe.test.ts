import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { describe, expect, onTestFinished, test } from "vitest";
import { bin, seqcheck } from "../support/cli.js";
import { corpus, hasCorpus, scratchFolder } from "../support/paths.js";

const STORE_BUFFERING = "0: M[0] := 1\n0: M[1] == 0\n1: M[1] := 1\n1: M[0] == 0\ncheck\n";
const HANDED_OVER = "0: M[0] := 1\n1: M[0] == 1\ncheck\n";
const FILES = {
  "two.axe": STORE_BUFFERING + HANDED_OVER,
  "dependent.axe": "0: v0 := 1\n0: sync\n0: v1 := 1\n1: v1 == 1 @ 1:2\n1: v0 == 0 @ 3:4\n",
  "clocked.axe": "0: v0 := 1\n0: sync @ 1:2\n1: sync @ 3:4\n1: v0 == 0\n",
  "broken.axe": `${HANDED_OVER}0: M[0] = 1\ncheck\n`,
  "unwritten.axe": `${HANDED_OVER}0: M[0] == 5\ncheck\n`,
  "right.txt": "NO first\nOK second\n",
  "named.txt": "NO first\nNO second\n",
  "unnamed.txt": "OK\n",
  "unended.txt": "NO\r\nNO last",
  "short.txt": "NO\n",
  "long.txt": "NO\nOK\nOK\n",
  "garbled.txt": "NO\nyes\n",
  "none.txt": "",
};

const USAGE = expect.stringMatching(/^Usage:\n {2}axe check <MODEL> <FILE> \[-g\] \[-i\]\n/);

/** Arguments, standard output and exit code, as Axe has them. Standard input is two.axe. */
const CASES = [
  ["check SC two.axe", "NO\nOK\n", 0],
  ["check tso two.axe", "OK\nOK\n", 0],
  ["check SC -", "NO\nOK\n", 0],
  ["check SC -g", "NO\nOK\n", 0],
  ["check WMO dependent.axe", "NO\n", 0],
  ["check WMO dependent.axe -i", "OK\n", 0],
  ["check POW clocked.axe", "OK\n", 0],
  ["check POW clocked.axe -g", "NO\n", 0],
  ["check POW clocked.axe -g -i", "OK\n", 0],
  ["check SC broken.axe", "OK\n", 1],
  ["check SC unwritten.axe", "OK\n", 1],
  ["check SC missing.axe", "", 1],
  ["check WSC two.axe", "", 1],
  ["check SC two.axe -x", "", 1],
  ["check SC two.axe two.axe", "", 1],
  ["test SC two.axe right.txt", "0\r1\rOk, passed 2 tests.\n", 0],
  ["test SC - right.txt", "0\r1\rOk, passed 2 tests.\n", 0],
  ["test SC two.axe named.txt", "0\r1\rTest 1 failed\nTest name: second\n", 255],
  ["test SC two.axe unnamed.txt", "0\rTest 0 failed\n", 255],
  ["test SC two.axe unended.txt", "0\r1\rTest 1 failed\nTest name: last", 255],
  ["test SC two.axe short.txt", "0\rOk, passed 1 tests.\n", 0],
  ["test SC two.axe none.txt", "Ok, passed 0 tests.\n", 0],
  ["test SC two.axe long.txt", "0\r1\r2\r", 1],
  ["test SC two.axe garbled.txt", "0\r1\r", 1],
  ["test SC two.axe missing.txt", "", 1],
  ["test SC missing.axe right.txt", "", 1],
  ["", USAGE, 255],
  ["check SC", USAGE, 255],
  ["test SC two.axe", USAGE, 255],
  ["prove SC two.axe", USAGE, 255],
];

function inFolder() {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  return { cwd, input: FILES["two.axe"], encoding: "utf8" };
}

// With the path of Axe's binary in AXE, each case is also compared with what that does.
test.each(CASES)("axe %s", { tags: "sweep" }, (line, stdout, status) => {
  const args = line.split(" ").filter(Boolean);
  const options = inFolder();
  const ours = seqcheck(["axe", ...args], options);
  expect(ours).toMatchObject({ stdout, status });
  if (status === 1) expect(ours.stderr).toMatch(/^seqcheck: (?!internal)/);
  if (!process.env.AXE) return;
  const theirs = spawnSync(process.env.AXE, args, options);
  expect(ours).toMatchObject({ stdout: theirs.stdout, status: theirs.status });
});

describe("unlike Axe, it", () => {
  const run = (model, input) => seqcheck(["axe", "check", model, "-"], { input });

  test.each(["", "# nothing\n"])("refuses the empty trace %j", (input) => {
    expect(run("SC", input)).toMatchObject({ stdout: "", status: 1 });
  });

  test("checks a last trace that lacks its check line", () => {
    expect(run("SC", HANDED_OVER + STORE_BUFFERING.replace("check\n", "")).stdout).toBe("OK\nNO\n");
  });

  test("forbids a load of its own thread's later store", () => {
    expect(run("TSO", "0: M[0] == 1\n0: M[0] := 1\n").stdout).toBe("NO\n");
  });

  test("takes wider spellings and repeated values", () => {
    const lines = [
      "0: M[0xffffffff00] := 1",
      "1: M[0xffffffff00] := 1",
      "1: <flag == 0; flag := 0>",
    ];
    const log = [...lines, "2: M[0xffffffff00] == 1"].map((line) => `boot\n#AXE ${line}\n`);
    expect(run("POW", log.join(""))).toMatchObject({ stdout: "OK\n", status: 0 });
  });

  test("warns of traces that have no answer", () => {
    const { stderr } = seqcheck(["axe", "test", "SC", "two.axe", "short.txt"], inFolder());
    expect(stderr).toContain("goes on after the last answer");
  });
});

test("answers each trace while the pipe is still open", async () => {
  const child = spawn(process.execPath, [bin, "axe", "check", "SC", "-"]);
  onTestFinished(() => void child.kill());
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  for (const [trace, answer] of [
    ["0: v0 := 1\ncheck\n", "OK"],
    [STORE_BUFFERING, "NO"],
    [HANDED_OVER, "OK"],
  ]) {
    child.stdin.write(trace);
    expect((await answers.next()).value).toBe(answer);
  }
  child.stdin.end();
  expect(await once(child, "close")).toEqual([0, null]);
});

describe.skipIf(!hasCorpus)("Axe's own suite", { tags: "sweep" }, () => {
  test.each(["SC", "TSO", "PSO", "WMO", "POW"])("has all 10,199 answers for %s", (model) => {
    for (const [folder, count] of Object.entries({ litmus: 199, "more-random": 10_000 })) {
      const files = ["tests.axe", `${model}.txt`].map((name) => corpus("axe-suite", folder, name));
      const { stdout, status } = seqcheck(["axe", "test", model, ...files]);
      expect([stdout.split("\r").at(-1), status]).toEqual([`Ok, passed ${count} tests.\n`, 0]);
    }
  });
});
