import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { jsonLines, seqcheck } from "../support/cli.js";
import { BUFFERED, GOOD, outline, project } from "./support.js";

const words = (line) => line.split(" ");
const STALE =
  "0: M[0] := 1 @ 1:2\n0: M[1] := 1 @ 3:4\n0: M[2] := 1 @ 5:6\n1: M[0] == 0 @ 7:8\ncheck\n";

// Each trace has the other verdict without its option, or with only the last range.
test.skipIf(process.platform === "win32").each([
  ["--window 1", STALE, "fail"],
  ["--real-time", STALE, "fail"],
  ["--initial unknown", "0: M[0] == 7\ncheck\n", "pass"],
  ["--radix 16", "0: M[10] := 1\n0: M[0x10] == 0\ncheck\n", "fail"],
  ["--addresses 0-0 --addresses 1-1", BUFFERED, "fail"],
  ["--addresses 0-0,5-6", BUFFERED, "pass"],
])("%s reaches the workers and the replay command", { tags: "sweep" }, (option, trace, status) => {
  const { json, shell } = project({ "a.axe": GOOD + trace });
  const result = json(words(`a.axe -j1 ${option}`)).results.find(({ index }) => index === 1);
  expect(result.status).toBe(status);
  if (status === "fail")
    expect(jsonLines(shell(`${result.replay} --json`).stdout)[0].core).toEqual(result.core);
});

test("folders give their tables of operations, and warn of other tables", () => {
  const table = "core;op;addr;data\r\n0;store;0;1\r\n0;load;0;0\r\n";
  const { json } = project({
    "t/a.csv": `Monitor\r\n${table}`,
    "t/b.tsv": Buffer.from(`\ufeff${table.replaceAll(";", "\t")}`, "utf16le"),
    "t/c.jsonl": '{"thread":0,"op":"store","addr":0,"value":1}\n',
    "t/stats.csv": "name,cycles\nrun,17\n",
  });
  const { results, stderr } = json(["t", "-j1"]);
  expect(outline(results)).toEqual([
    "t/a.csv#0 sc fail",
    "t/b.tsv#0 sc fail",
    "t/c.jsonl#0 sc pass",
  ]);
  expect(stderr).toContain("warning: t/stats.csv: passed over");
});

test.each([
  ["test a.axe -j1 --model tso", "--model has no effect"],
  ["test a.axe -j1 --global-clock", "--global-clock has no effect"],
  ["simulate --list --threads 3", "--threads has no effect with --list"],
  ["simulate --protocol lc --line-words 2", "--line-words has no effect on lc"],
  ["simulate --protocol mi --stores 100 --redirect 1", "--redirect has no effect"],
  ["client --fences 50 --atomics 50 --stores 10", "--stores has no effect"],
  ["client --ops 5 --ops 6", "--ops"],
])("%s warns", { tags: "sweep" }, (line, warning) => {
  const { cwd } = project({ "a.axe": `# expect: sc=OK\n${GOOD}` });
  const { status, stderr } = seqcheck(words(line), { cwd });
  expect(stderr).toContain(`warning: ${warning}`);
  expect(status).toBe(0);
});

test(
  "the page draws a file's failure with its source lines, and never replaces a trace",
  { tags: "sweep" },
  () => {
    const { run, text } = project({
      "a.axe": `# <i>\n${BUFFERED.replace("\n", " # mine\n")}${GOOD}`,
      "b.axe": GOOD,
    });
    expect(run(words("a.axe -j1 --html r.html")).status).toBe(1);
    expect(text("r.html")).toMatch(
      /1 passed, 1 failed[^]*&#60;i&#62;[^]*<svg[^]*# mine[^]*replay: /,
    );
    expect(run(words("--html b.axe a.axe")).stderr).toContain("is not written over it");
    expect(run(words("a.axe --html r --junit r")).stderr).toContain("need different files");
  },
);

test("an interrupted run leaves the old page", async () => {
  const { start, path } = project({ "r.html": "the old page" });
  const { child, output, status } = start(
    words("--protocol mi --runs 1000000000 -j1 --json --html r.html"),
  );
  await expect.poll(() => output.stdout, { timeout: 60_000 }).toContain("pass");
  child.kill("SIGINT");
  await status;
  expect(readFileSync(path("r.html"), "utf8")).toBe("the old page");
});
