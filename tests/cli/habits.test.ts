import { spawnSync } from "node:child_process";
import {
  chmodSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { replaceFile } from "../../src/formats/replace-file.js";
import { bin, jsonLines, seqcheck } from "../support/cli.js";
import { corpus, hasCorpus, scratchFolder } from "../support/paths.js";

const BUFFERED = "0: M[0x10] := 1\n0: M[0x20] == 0\n1: M[0x20] := 1\n1: M[0x10] == 0\n";
const check = (args, input = BUFFERED) => seqcheck(["check", "-", "-q", ...args], { input });

test.skipIf(!hasCorpus)("the corpus's text files are not misread", { tags: "sweep" }, () => {
  const cases = jsonLines(readFileSync(corpus("misread", "cases.jsonl"), "utf8"));
  const ofText = cases.filter(({ topic }) => topic === "text");
  expect(ofText.length).toBeGreaterThan(0);
  for (const { file, args, expect: accepted } of ofText) {
    const { status, stdout, stderr } = seqcheck([
      "check",
      corpus("misread", file),
      "--json",
      "-q",
      ...args,
    ]);
    const verdicts = () =>
      jsonLines(stdout).map(({ verdict }) => verdict) + (stderr ? "+warning" : "");
    expect(accepted, file).toContain(status === 2 ? "refused" : verdicts());
  }
});

describe("no option is dropped in silence", () => {
  test("ranges of addresses add up", () => {
    expect(check(["--addresses", "0x10-0x10"]).status).toBe(0);
    expect(check(["--addresses", "0x10-0x10", "--addresses", "0x20-0x20"]).status).toBe(1);
    expect(check(["--addresses", "0x10-0x10,0x20-0x20"]).status).toBe(1);
  });

  test.each([
    [["--model", "sc", "--model", "tso"], '--model is given twice; "tso" replaces "sc"'],
    [["--global-clock"], "--global-clock has no effect under sc"],
    [["--solver", "sat"], "--solver has no effect"],
    [["--real-time"], "the trace has no times"],
  ])("%j earns a warning", (args, message) => expect(check(args).stderr).toContain(message));

  test("the strongest model uses the global clock", () => {
    expect(check(["--model", "strongest", "--global-clock"]).stderr).toBe("");
  });
});

test("check takes folders, and --bail stops at the first violation", () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, "b"));
  writeFileSync(join(folder, "a.axe"), `${BUFFERED}check\n${BUFFERED}`);
  writeFileSync(join(folder, "b", "c.csv"), "thread,op,addr,value\n0,W,1,1\n");
  writeFileSync(join(folder, "notes.txt"), "no trace");
  const verdicts = (...args) =>
    jsonLines(seqcheck(["check", folder, "--json", "-q", ...args]).stdout).map(
      ({ verdict }) => verdict,
    );
  expect(verdicts()).toEqual(["inconsistent", "inconsistent", "consistent"]);
  expect(verdicts("--bail")).toEqual(["inconsistent"]);
});

test("--join makes one trace of the logs of several harts", () => {
  const folder = scratchFolder();
  const store =
    "core   0: 3 0x0000000080000100 (0x00b53023) mem 0x0000000080020000 0x0000000000000007\n";
  const load =
    "core   1: 3 0x0000000080000200 (0x00053603) x12 0x0000000000000007 mem 0x0000000080020000\n";
  writeFileSync(join(folder, "hart0.log"), store);
  writeFileSync(join(folder, "hart1.log"), load);
  const { status, stdout } = seqcheck(["check", folder, "--join", "--json", "--initial", "zero"]);
  expect(status).toBe(0);
  expect(jsonLines(stdout)).toMatchObject([{ stats: { operations: 2, threads: 2 } }]);
  writeFileSync(join(folder, "a.axe"), BUFFERED);
  expect(seqcheck(["check", folder, "--join"]).stderr).toContain(
    "only instruction logs can be joined",
  );
});

test.each([
  [["run.axe", "--model", "tso"], 'did you mean "seqcheck check run.axe --model tso"?'],
  [["chek"], "did you mean check?"],
  [["check", "-", "--modle", "sc"], "did you mean --model?"],
  [["check", "-", "-model", "sc"], "unknown option -model; did you mean --model?"],
])("%j suggests what was meant", (args, message) =>
  expect(seqcheck(args).stderr).toContain(message),
);

test("seqcheck axe answers a trace with no operations, and warns", () => {
  const { status, stdout, stderr } = seqcheck(["axe", "check", "SC", "-"], {
    input: `check\n${BUFFERED}check\ncheck\n`,
  });
  expect({ status, stdout }).toEqual({ status: 0, stdout: "OK\nNO\nOK\n" });
  expect(stderr.match(/has no operations/g)).toHaveLength(2);
});

test.each(["0 := 1\ncheck\n", "final M[0] == 1\ncheck\n"])(
  "seqcheck axe does not take %j for empty",
  (input) => {
    expect(seqcheck(["axe", "check", "SC", "-"], { input })).toMatchObject({
      status: 1,
      stdout: "",
    });
  },
);

test.skipIf(process.platform === "win32")("a file is replaced whole or not at all", () => {
  const folder = scratchFolder();
  const [file, link] = [join(folder, "report"), join(folder, "link")];
  writeFileSync(file, "old");
  chmodSync(file, 0o600);
  symlinkSync(file, link);
  function* interrupted() {
    yield "half";
    throw new Error("interrupted");
  }
  expect(() => replaceFile(link, interrupted())).toThrow("interrupted");
  expect(readFileSync(file, "utf8")).toBe("old");
  replaceFile(link, ["n", "ew"]);
  expect([readFileSync(file, "utf8"), statSync(file).mode & 0o777]).toEqual(["new", 0o600]);
  expect(readdirSync(folder).sort()).toEqual(["link", "report"]);
});

test("stored code that is stale, damaged or unreadable is not used", () => {
  const folder = scratchFolder();
  cpSync(dirname(bin), folder, { recursive: true });
  const cache = join(
    folder,
    readdirSync(folder).find((name) => /^main\.cjs.*\.cache$/.test(name)),
  );
  const run = () =>
    spawnSync(process.execPath, [join(folder, "seqcheck.cjs"), "check", "-", "-q"], {
      input: BUFFERED,
      encoding: "utf8",
    }).stdout;
  const stored = readFileSync(cache);
  const source = readFileSync(join(folder, "main.cjs"), "utf8");
  const codeStart = Buffer.byteLength(source);
  writeFileSync(cache, Buffer.from(stored).fill(255, codeStart + 100, codeStart + 9000));
  expect(run()).toContain("4 operations");
  writeFileSync(cache, stored);
  writeFileSync(join(folder, "main.cjs"), source.replaceAll('"operation"', '"OPERATION"'));
  expect(run()).toContain("4 OPERATIONs");
  rmSync(cache);
  mkdirSync(cache);
  expect(run()).toContain("4 OPERATIONs");
});
