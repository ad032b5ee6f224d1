import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { judgeLitmusLog } from "../../src/explore/litmus/judge.js";
import { jsonLines, seqcheck } from "../support/cli.js";
import { scratchFolder } from "../support/paths.js";
import { storeBuffering, testText } from "./writing.js";

function runAmong(files, args) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  return seqcheck(["litmus", ...args], { cwd });
}

const logOf = (name, ...states) =>
  [`Test ${name} Allowed`, `Histogram (${states.length} states)`]
    .concat(
      states.map((state) => `12   :>${state}`),
      "",
    )
    .join("\n");

const BOTH_ZERO = "0:EAX=0; 1:EAX=0;";

describe("seqcheck litmus", () => {
  test("prints what herd prints", () => {
    const input = storeBuffering("MFENCE").replace("exists", "~exists");
    const { status, stdout } = seqcheck(["litmus", "-"], { input });
    expect(status).toBe(0);
    expect(stdout.replace(/\d+\.\d\d/, "0.00")).toBe(`Test SB Forbidden
States 3
0:EAX=0; 1:EAX=1;
0:EAX=1; 1:EAX=0;
0:EAX=1; 1:EAX=1;
Ok
Witnesses
Positive: 3 Negative: 0
Condition ~exists (0:EAX=0 /\\ 1:EAX=0)
Observation SB Never 0 3
Time SB 0.00

`);
  });

  test("searches folders, and goes on after a test that it cannot read", () => {
    const files = {
      "all/a.litmus": storeBuffering("CPUID"),
      "all/deep/b.litmus": storeBuffering(),
      "all/notes.txt": "",
    };
    const { status, stdout, stderr } = runAmong(files, ["all", "gone.litmus", "--json"]);
    expect(status).toBe(2);
    expect(stderr).toContain('all/a.litmus:5: unknown instruction "CPUID"');
    expect(stderr).toContain("gone.litmus: no such file");
    expect(jsonLines(stdout)).toMatchObject([
      { file: "all/deep/b.litmus", name: "SB", observation: "Sometimes", states: { length: 4 } },
    ]);
  });

  test("shows why an outcome is forbidden", () => {
    const files = {
      "fenced.litmus": storeBuffering("MFENCE"),
      "thin-air.litmus": storeBuffering().replace("1:EAX=0", "1:EAX=7"),
    };
    const { stdout } = runAmong(files, [".", "--why"]);
    expect(stdout).toContain(`Why tso forbids an execution that ends in ${BOTH_ZERO}`);
    expect(stdout).toContain("M[y] == 0");
    expect(stdout).toContain("No model allows that outcome");
  });

  test("marks a test whose loop was cut off", () => {
    const spin = testText("X86", "", ["MOV [x],$1", "again: CMP [x],$1; JNE again"], "exists x=1");
    const { status, stdout, stderr } = runAmong({ "spin.litmus": spin }, ["spin.litmus"]);
    expect(status).toBe(0);
    expect(stdout).toContain("\nLoop Ok\n");
    expect(stderr).toContain('spin.litmus:5: the loop at "JNE again" was cut off');
  });

  test("judges a log", () => {
    const log = logOf("SB", "0:EAX=0x1; 1:EAX=1;", BOTH_ZERO) + logOf("Other", "x=1;");
    const files = { "sb.litmus": storeBuffering(), "run.log.gz": gzipSync(log) };
    const args = ["sb.litmus", "--results", "run.log.gz"];
    expect(runAmong(files, args).status).toBe(0);
    expect(runAmong(files, [...args, "--model", "sc"])).toMatchObject({
      status: 1,
      stdout:
        `run.log.gz:4: sc forbids ${BOTH_ZERO} in SB of sb.litmus (seen 12 times)\n` +
        "2 tests in the log: 1 with a forbidden state, 1 not among the tests given\n",
    });
  });

  test("does not pass a log of which it judged nothing", () => {
    const files = { "sb.litmus": storeBuffering(), "run.log": logOf("Other", "x=1;") };
    expect(runAmong(files, ["sb.litmus", "--results", "run.log"]).status).toBe(2);
  });
});

describe("a log", () => {
  const judge = async (log, ...texts) => {
    const tests = texts.map((text, index) => ({ text, file: `test ${index}` }));
    const { judgements, problems } = await judgeLitmusLog(log, tests, { file: "log" });
    return { ...judgements[0], problems: problems.map(({ message }) => message) };
  };
  const fenced = storeBuffering("MFENCE");

  test("keeps a forbidden state when time runs out for saying why", { tags: "sweep" }, async () => {
    const thread = (place) => Array(12).fill(`MOV [${place}],$1;MOV EAX,[${place}]`).join(";");
    const text = testText("X86", "", [thread("x"), thread("y")], "exists (0:EAX=7)");
    const options = { why: true, timeoutMs: 2000 };
    const { judgements } = await judgeLitmusLog(logOf("T", "0:EAX=7;"), [{ text }], options);
    expect(judgements).toMatchObject([
      { verdict: "forbidden", forbidden: [{ state: "0:EAX=7;" }], message: expect.any(String) },
    ]);
  });

  test("passes if one of the tests that it could mean allows it", async () => {
    expect(await judge(logOf("SB", BOTH_ZERO), fenced, storeBuffering())).toMatchObject({
      verdict: "allowed",
      file: "test 1",
      message: "test 0 has the same name, and forbids a state",
    });
  });

  test("is judged by the test with its hash, or else with its condition", async () => {
    const hashed = fenced.replace("\n", "\nHash=ab\n");
    const log = `${logOf("SB", BOTH_ZERO)}Condition exists (0:EAX=0 /\\ 1:EAX=0) is validated\nHash=ab`;
    const other = storeBuffering().replace("1:EAX=0", "1:EAX=1");
    expect((await judge(log, storeBuffering(), hashed)).verdict).toBe("forbidden");
    expect((await judge(log, other, fenced)).verdict).toBe("forbidden");
  });

  test("is not held against a test of its name with other registers", async () => {
    const riscv = testText("RISCV", "", ["nop"], "exists 0:a0=0", "SB");
    const log = logOf("SB", BOTH_ZERO);
    expect(await judge(log, riscv, fenced)).toMatchObject({ verdict: "forbidden", problems: [] });
    expect(await judge(logOf("SB", "x=1;"), fenced)).toMatchObject({
      verdict: "unknown",
      problems: ["log:3: test 0 does not observe x"],
    });
  });

  test("is not failed for a state that more turns of a loop may give", async () => {
    const threads = ["MOV [x],$1", "again: INC EAX; CMP [x],$1; JNE again"];
    const text = testText("X86", "", threads, "exists 1:EAX=1");
    expect((await judge(logOf("T", "1:EAX=50;"), text)).verdict).toBe("unknown");
  });

  test.each([
    ["nothing", "log: is no litmus7 log"],
    [logOf("SB", BOTH_ZERO).replace("(1", "(2"), "log:4: expected state 2 of 2"],
    [
      logOf("SB", BOTH_ZERO, BOTH_ZERO).replace("(2", "(1"),
      "log:4: this state is in the histogram of no test",
    ],
  ])("is refused if damaged: %#", async (log, message) => {
    await expect(judge(log, fenced)).rejects.toThrow(message);
  });
});
