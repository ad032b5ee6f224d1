import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { shellWord } from "../../src/simulator/shell-word.js";
import { jsonLines, seqcheck } from "../support/cli.js";
import { BUFFERED, DAMAGED, GOOD, outline, project } from "./support.js";

const hasShell = process.platform !== "win32";

describe("expectations", () => {
  test("an expected NO passes, under every model that the comments name", () => {
    const { json } = project({
      "a.axe": `# expect: SC=no, tso=OK # why\n# expect: pso=OK\n${BUFFERED}${GOOD}`,
    });
    const { status, results } = json(["a.axe"]);
    expect(outline(results)).toEqual([
      "a.axe#0 pso pass",
      "a.axe#0 sc pass",
      "a.axe#0 tso pass",
      "a.axe#1 sc pass",
    ]);
    expect(results.find(({ index }) => index === 0)).toMatchObject({
      model: "sc",
      expected: "inconsistent",
      expectedBy: "comment",
      verdict: "inconsistent",
      stats: { operations: 4 },
    });
    expect(status).toBe(0);
  });

  test("--model is for traces with no expectation, and an unexpected OK fails", () => {
    const { json } = project({ "a.axe": `${BUFFERED}# expect: sc=NO\n${GOOD}` });
    const { status, results } = json(["a.axe", "--model", "TSO"]);
    expect(outline(results)).toEqual(["a.axe#0 tso pass", "a.axe#1 sc fail"]);
    expect(status).toBe(1);
  });

  test("a malformed comment is an error with its file and line", () => {
    const comments = ["", "sc", "sc=MAYBE", "x86=OK", "sc=OK sc=NO", "sc=OK tso"];
    const { json } = project({
      "a.axe": comments.map((text) => `# expect: ${text}\n${GOOD}`).join("") + GOOD,
    });
    const { status, results } = json(["a.axe"]);
    results.sort((one, other) => one.index - other.index);
    expect(results.map(({ message }) => message?.split(": ")[0])).toEqual([
      ...comments.map((_, index) => `a.axe:${4 * index + 1}`),
      undefined,
    ]);
    expect(results[3].message).toContain('unknown model "x86"');
    expect(status).toBe(2);
  });
});

describe("folders", { tags: "sweep" }, () => {
  test("give their traces once each, and nothing else", () => {
    const { json, path } = project({
      "t/a.axe": GOOD,
      "t/deep/b.trace.gz": gzipSync(GOOD),
      "t/c.json": '[[{"kind":"write","addr":0,"value":1}]]',
      "t/d.log": "boot\n#AXE 0: M[0] := 1\n",
      "t/README.md": "words",
      "t/SC.txt": "OK",
      "t/.hidden/e.axe": DAMAGED,
      "t/node_modules/f.json": "{}",
    });
    symlinkSync("..", path("t/deep/loop"));
    const { status, results } = json(["t", "./t/a.axe"]);
    expect(results.map(({ file }) => file).sort()).toEqual([
      "t/a.axe",
      "t/c.json",
      "t/d.log",
      "t/deep/b.trace.gz",
    ]);
    expect(status).toBe(0);
  });

  test.skipIf(!hasShell)("may hold baselines and reports", { tags: "sweep" }, () => {
    const { shell } = project({ "a.axe": GOOD });
    const { status, stdout } = shell(
      "seqcheck test . --baseline b.json --update --junit r.xml > run.log &&" +
        "seqcheck test . --json > results.json && seqcheck test . --json",
    );
    expect(outline(jsonLines(stdout))).toEqual(["a.axe#0 sc pass"]);
    expect(status).toBe(0);
  });

  test("with no traces are an error", () => {
    const { run, path } = project({ "notes/README.md": "words", "a.axe": GOOD });
    mkdirSync(path("empty"));
    const { status, stdout } = run(["notes", "empty", "a.axe"]);
    expect(stdout).toMatch(
      /ERROR notes: the folder holds no traces[^]*ERROR empty: [^]*1 passed, 2 errors/,
    );
    expect(status).toBe(2);
  });
});

test("bad input loses no other result", { tags: "sweep" }, () => {
  const { json } = project({
    "t/cut.axe": GOOD + DAMAGED + BUFFERED,
    "t/empty.axe": "",
    "t/packed.axe.gz": gzipSync(GOOD.repeat(3) + DAMAGED + GOOD),
    "t/region.axe": `# expect: sc=OK atomicity=OK\n0: begin\n0: M[0] := 1\n0: end\ncheck\n`,
  });
  const { status, results } = json(["t", "missing.axe", "--jobs", "2"]);
  expect(outline(results)).toEqual([
    "missing.axe#0 error",
    "t/cut.axe#0 sc pass",
    "t/cut.axe#1 error",
    "t/cut.axe#2 sc fail",
    "t/empty.axe#0 error",
    "t/packed.axe.gz#0 sc pass",
    "t/packed.axe.gz#1 sc pass",
    "t/packed.axe.gz#2 sc pass",
    "t/packed.axe.gz#3 error",
    "t/region.axe#0 atomicity pass",
    "t/region.axe#0 sc error",
  ]);
  expect(results.find(({ file, line }) => file === "t/cut.axe" && line).message).toMatch(
    /^t\/cut.axe:5: /,
  );
  expect(status).toBe(2);
});

test("a timeout is unknown, even where NO is expected", () => {
  const { json } = project({ "a.axe": `# expect: sc=NO\n${BUFFERED}` });
  const { status, results } = json(["a.axe", "--timeout", "0"]);
  expect(results).toMatchObject([{ status: "unknown", verdict: "unknown", reason: "timeout" }]);
  expect(status).toBe(3);
});

test("--bail stops at the first failure, however many seeds are left", { tags: "sweep" }, () => {
  const { json } = project();
  const { status, results } = json(
    "--protocol mesi --fault stale-fill --runs 1000000000 --bail --jobs 2".split(" "),
  );
  expect(results.findIndex((result) => result.status !== "pass")).toBe(results.length - 1);
  expect(status).toBe(1);
});

test(
  "seeds are checked under their protocol's model, unless another is asked for",
  { tags: "sweep" },
  () => {
    const { json } = project();
    const args =
      "--protocol mi --core tso --threads 3 --ops 30 --locations 4 --seed 7 --runs 12 --jobs 1".split(
        " ",
      );
    const { status, results } = json(args);
    expect(results.map(({ seed, model }) => [seed, model])).toEqual(
      Array.from({ length: 12 }, (_, run) => [7 + run, "tso"]),
    );
    expect(status).toBe(0);
    expect(json([...args, "--model", "sc"]).status).toBe(1);
  },
);

describe.skipIf(!hasShell)("replay commands", { tags: "sweep" }, () => {
  test("run the failing trace alone, whatever its file is called", () => {
    const names = ["it's $HOME `x`; *.axe", "-dash.axe", "line\nbreak\x1b%s\\é.axe.gz"];
    const text = GOOD + BUFFERED + BUFFERED.replace("check", "");
    const { json, shell } = project(
      Object.fromEntries(names.map((name) => [name, name.endsWith("gz") ? gzipSync(text) : text])),
    );
    const failures = json([".", "--model", "wsc"]).results.filter(({ index }) => index === 1);
    expect(failures).toHaveLength(names.length);
    for (const { replay, core, explanation } of failures) {
      expect(core).toEqual([0, 1, 2, 3]);
      expect(explanation).toMatch(/line 4 +M\[0\] := 1/);
      const { status, stdout } = shell(replay);
      expect(stdout).toContain(
        `trace 1: inconsistent under wsc, but expected to be consistent\n${explanation}`,
      );
      expect(stdout).toContain("0 passed, 1 failed");
      expect(stdout).not.toContain("\x1b");
      expect(status).toBe(1);
    }
  });

  test("make the failing seed again", () => {
    const { json, shell } = project();
    const { results } = json(
      "--protocol mi --core tso --fault lost-dirty-data --cache-lines 2 --runs 50 --bail".split(
        " ",
      ),
    );
    const { replay, core } = results.at(-1);
    const { status, stdout } = shell(`${replay} --json`);
    expect(JSON.parse(stdout)).toMatchObject({ model: "tso", verdict: "inconsistent", core });
    expect(status).toBe(1);
  });

  test("quote every character", () => {
    const words = Array.from({ length: 200 }, (_, code) => String.fromCodePoint(code + 1)).map(
      (character) => `${character}a${character}b`,
    );
    const script = `printf '%s\\0' ${words.map(shellWord).join(" ")}`;
    expect(spawnSync("sh", ["-c", script], { encoding: "utf8" }).stdout).toBe(
      `${words.join("\0")}\0`,
    );
  });
});

test.each([
  ["", "needs a path or --protocol"],
  ["a.axe --shard 0/2", "--shard needs I/N"],
  ["a.axe --shard 3/2", "--shard needs I/N"],
  ["a.axe --jobs 0", "--jobs needs"],
  ["a.axe --model x86", "unknown model"],
  ["a.axe --runs 5", "choose a protocol"],
  ["a.axe --update", "--update needs --baseline"],
  ["a.axe --baseline none.json", "no such baseline"],
  ["a.axe --index 1", "no file has a trace with the index 1"],
  ["a.axe --addresses 9-1", "--addresses needs"],
  ["--protocol mi --index 0", "is for files"],
  ["--junit a.axe b.axe", "is not written over it"],
  ["-", "reads pipes"],
])("test %s is refused", { tags: "sweep" }, (line, message) => {
  const { cwd, text } = project({ "a.axe": GOOD, "b.axe": GOOD });
  const { status, stdout, stderr } = seqcheck(["test", ...line.split(" ").filter(Boolean)], {
    cwd,
  });
  expect(stdout + stderr).toContain(message);
  expect(status).toBe(2);
  expect(text("a.axe")).toBe(GOOD);
});

test("--coverage sums the consistent traces, each once", () => {
  const twice = `# expect: sc=OK tso=OK\n${GOOD}`;
  const { json } = project({ "a.axe": twice + GOOD, "b.axe": `# expect: sc=NO\n${BUFFERED}` });
  const { results, stderr } = json([".", "--coverage", "--jobs", "1"]);
  expect(results.filter(({ coverage }) => coverage)).toHaveLength(2);
  expect(stderr).toMatch(/exercised:\n.*\n +0 +0 +2 /);
});
