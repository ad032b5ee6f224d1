import { existsSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { jsonLines } from "../support/cli.js";
import { BUFFERED, GOOD, outline, project } from "./support.js";

const SPY = { NODE_OPTIONS: `--import ${new URL("spy.js", import.meta.url)}` };
const PATIENCE = { timeout: 60_000, interval: 20 };

const childList = (pid) => `/proc/${pid}/task/${pid}/children`;
const seesChildren = existsSync(childList(process.pid));
const workersOf = ({ pid }) =>
  readFileSync(childList(pid), "utf8").split(" ").filter(Boolean).map(Number);

test.skipIf(!seesChildren)(
  "a worker that is killed is reported, and its work is done again",
  { tags: "sweep" },
  async () => {
    const { child, output, status } = project().start(
      "--protocol mi --ops 20 --runs 800 --jobs 1 --json".split(" "),
    );
    await vi.waitFor(() => expect(output.stdout).not.toBe(""), PATIENCE);
    process.kill(workersOf(child)[0], "SIGKILL");
    expect(await status).toBe(0);
    expect(output.stderr).toContain("a worker died");
    const seeds = jsonLines(output.stdout).map(({ seed }) => seed);
    expect(seeds.sort((one, other) => one - other)).toEqual(
      Array.from({ length: 800 }, (_, run) => run + 1),
    );
  },
);

test("a trace that exhausts the heap costs only its own result", { tags: "sweep" }, () => {
  const greedy = Array.from(
    { length: 150_000 },
    (_, id) => `0: M[${"a".repeat(200)}${id}] := 1\n`,
  ).join("");
  const { json } = project({ "a.axe": `${GOOD.repeat(3)}${greedy}check\n${GOOD}`, "b.axe": GOOD });
  const { status, results, stderr } = json([".", "--jobs", "2"], {
    NODE_OPTIONS: "--max-old-space-size=24",
  });
  expect(stderr).toContain("out of memory");
  expect(outline(results)).toEqual([
    "a.axe#0 sc pass",
    "a.axe#1 sc pass",
    "a.axe#2 sc pass",
    "a.axe#3 unknown",
    "a.axe#4 sc pass",
    "b.axe#0 sc pass",
  ]);
  expect(status).toBe(3);
});

test.each(["a.axe", "a.axe.gz"])(
  "a check that always kills its worker spares the rest of %s",
  { tags: "sweep" },
  (name) => {
    const text = `${GOOD.repeat(2)}# expect: sc=OK tso=OK pso=OK\n# fatal\n${GOOD}${GOOD}`;
    const { json } = project({ [name]: name.endsWith("gz") ? gzipSync(text) : text });
    const { status, results } = json([name, "--jobs", "1"], { ...SPY, FATAL_RESULT: "fatal tso" });
    expect(outline(results).map((line) => line.split("#")[1])).toEqual([
      "0 sc pass",
      "1 sc pass",
      "2 pso pass",
      "2 sc pass",
      "2 tso unknown",
      "3 sc pass",
    ]);
    expect(results.find(({ model }) => model === "tso").reason).toBe("crash");
    expect(status).toBe(3);
  },
);

test("a failure stays one when explaining it kills the worker", { tags: "sweep" }, () => {
  const { json } = project({ "a.axe": `# fatal\n${BUFFERED}` });
  const { status, results } = json(["a.axe"], { ...SPY, FATAL_RESULT: "fatal sc" });
  expect(results).toMatchObject([
    { status: "fail", explanation: expect.stringContaining("a worker died") },
  ]);
  expect(status).toBe(1);
});

test("workers that cannot start end the run with an error", () => {
  const { status, stderr } = project({ "a.axe": GOOD }).run(["a.axe"], {
    ...SPY,
    FATAL_START: "1",
  });
  expect(stderr).toContain("workers die before they begin");
  expect(status).toBe(2);
});

test.each([
  ["one file", { "a.axe": GOOD.repeat(200) }, ["."]],
  ["one compressed file", { "a.axe.gz": gzipSync(GOOD.repeat(200)) }, ["."]],
  [
    "many files",
    Object.fromEntries(Array.from({ length: 50 }, (_, number) => [`${number}.axe`, GOOD])),
    ["."],
  ],
  ["seeds", {}, "--protocol mi --runs 30".split(" ")],
])("a suite of %s uses every job", { tags: "sweep" }, (_, files, args) => {
  const { run, path, text } = project(files);
  expect(run([...args, "--jobs", "2"], { ...SPY, RESULT_LOG: path("workers") }).status).toBe(0);
  expect(new Set(text("workers").trim().split("\n")).size).toBe(2);
});

test.skipIf(!seesChildren)(
  "results are written as they come, and workers do not outlive the command",
  async () => {
    const { start, text } = project();
    const { child, output, status } = start(
      "--protocol mi --runs 1000000000 --jobs 1 --json --junit r.xml".split(" "),
    );
    await vi.waitFor(() => expect(output.stdout).toContain('"seed":2'), PATIENCE);
    const [worker] = workersOf(child);
    child.kill("SIGKILL");
    await status;
    expect(text("r.xml")).toMatch(
      /name="seed 1 under sc"[^]*the run did not finish[^]*<\/testsuites>\n$/,
    );
    const isRunning = () =>
      existsSync(`/proc/${worker}`) && !/\) Z /.test(readFileSync(`/proc/${worker}/stat`, "utf8"));
    await vi.waitFor(() => expect(isRunning()).toBe(false), PATIENCE);
  },
);

test("a worker that is slow to end does not take the exit code with it", { tags: "sweep" }, () => {
  const { run } = project({
    "slow.mjs": `process.on("SIGTERM", () => {});
      export default { name: "stuck", build: () => ({ perform() {} }) };`,
  });
  const { status, stdout } = run("--protocol ./slow.mjs --jobs 1 --no-shrink".split(" "));
  expect(stdout).toContain("0 passed, 1 failed");
  expect(status).toBe(1);
});
