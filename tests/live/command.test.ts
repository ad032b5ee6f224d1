import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { checkLive, parseTraces, verify } from "../../src/index.js";
import { bin, jsonLines, seqcheck } from "../support/cli.js";
import { root, scratchFolder } from "../support/paths.js";

const STALE = "0: M[0] := 1\n0: M[1] := 1\n1: M[1] == 1\n1: M[0] == 0\n";
const stores = (count, from = 1) =>
  Array.from({ length: count }, (_, at) => `2: M[7] := ${from + at}\n`).join("");

/** A check of a pipe that stays open until it is ended. */
function follow(...args) {
  const child = spawn(process.execPath, [bin, "check", "-", ...args]);
  onTestFinished(() => child.kill());
  const seen = { stdout: "", stderr: "" };
  for (const name in seen) child[name].on("data", (data) => (seen[name] += data));
  const closed = once(child, "close").then(([status]) => ({ status, ...seen }));
  const told = (text) => vi.waitFor(() => expect(seen.stderr).toContain(text), 60_000);
  return { input: child.stdin, seen, closed, told };
}

test("--bail ends at a violation while the pipe is still open, and says what that rests on", async () => {
  const { input, closed } = follow("--bail");
  input.write(STALE);
  const { status, stdout, stderr } = await closed;
  expect(status).toBe(1);
  expect(stdout).toMatch(/inconsistent under sc[^]*message passing/i);
  expect(stderr).toContain("a later store that repeats a value could still excuse");
});

test("without --bail, an early violation is told aside and the end has the file's verdict", async () => {
  const { input, seen, closed, told } = follow();
  input.write(STALE);
  await told("so far inconsistent under sc");
  expect(seen.stdout).toBe("");
  input.end("2: M[0] := 0\n");
  expect(await closed).toMatchObject({
    status: 0,
    stdout: "-, trace 0: consistent under sc, 5 operations\n",
  });
});

test("with a window, --bail waits until no store can excuse the violation", async () => {
  const { input, seen, closed, told } = follow("--bail", "--window", "5", "--json");
  input.write(STALE);
  await told("so far inconsistent");
  expect(seen.stdout).toBe("");
  input.write(stores(6));
  const { status, stdout } = await closed;
  expect([status, JSON.parse(stdout).core]).toEqual([1, [0, 1, 2, 3]]);
});

test("with a window, --bail does not stop at what an init line could still excuse", async () => {
  const { input, closed, told } = follow("--bail", "--window", "5");
  input.write(`0: M[0] == 5\n${stores(20)}`);
  await told("so far inconsistent");
  input.end("init M[0] == 5\n");
  expect((await closed).status).toBe(0);
});

test("with a window, an init line cannot come late and take the place of a store", () => {
  const file = join(scratchFolder(), "late.axe");
  writeFileSync(file, `${STALE}${stores(6)}init M[1] == 1\n`);
  expect(seqcheck(["check", file]).status).toBe(0);
  expect(seqcheck(["check", file, "--window", "50"]).status).toBe(0);
  const { status, stderr } = seqcheck(["check", file, "--window", "5"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("late.axe:11: with a window")]);
});

test("a load whose store is still to come is no violation", async () => {
  async function* slowly() {
    yield "1: M[0] == 1\n1: M[1] == 0\n";
    await new Promise((resume) => setTimeout(resume, 200));
    yield "0: M[0] := 1\n";
  }
  const reports = [];
  for await (const { standing, result } of checkLive(slowly()))
    reports.push([standing, result.verdict]);
  expect(reports).toEqual([["final", "consistent"]]);
});

test("checkLive asks for no item before it has dealt with the last, and closes its input", async () => {
  let [given, closed] = [0, false];
  function* traces() {
    try {
      for (;;) yield (given++, `${STALE}check\n`);
    } finally {
      closed = true;
    }
  }
  for await (const { result } of checkLive(traces())) {
    expect([given, result.verdict]).toEqual([1, "inconsistent"]);
    break;
  }
  expect(closed).toBe(true);
});

test("an abort ends a check that is waiting for input", async () => {
  async function* stalled() {
    yield STALE.slice(0, 13);
    await new Promise(() => {});
  }
  await expect(checkLive(stalled(), { signal: AbortSignal.timeout(100) }).next()).rejects.toThrow(
    /timeout/,
  );
});

test("an abort ends a check whose input has not begun", async () => {
  const silent = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
  const start = (signal) => checkLive(silent, { signal }).next();
  await expect(start(AbortSignal.timeout(20))).rejects.toThrow(/timeout/);
  await expect(start(AbortSignal.abort(new Error("early")))).rejects.toThrow("early");
});

test("--bail stops at the first violation of a file", () => {
  const file = join(scratchFolder(), "three.axe");
  writeFileSync(file, `0: M[0] := 1\ncheck\n${STALE}check\n${STALE}`);
  const { status, stdout } = seqcheck(["check", file, "--bail", "--json"]);
  expect([status, jsonLines(stdout).map(({ verdict }) => verdict)]).toEqual([
    1,
    ["consistent", "inconsistent"],
  ]);
});

test(
  "a violation behind which much is forgotten is given in the ids of the whole trace",
  { tags: "sweep" },
  () => {
    const file = join(scratchFolder(), "long.axe");
    const text = `${stores(400_000)}0: M[0] := 1\n${stores(200, 400_001)}1: M[0] == 0\n${stores(1000, 400_201)}`;
    writeFileSync(file, text);
    const result = JSON.parse(seqcheck(["check", file, "--window", "100", "--json"]).stdout);
    expect(result).toMatchObject({
      window: 100,
      core: [400_000, 400_201],
      stats: { operations: 401_202 },
    });
    expect(verify(parseTraces(text)[0], result)).toBe(true);
  },
);

describe.skipIf(spawnSync("iverilog", ["-V"]).error)("the design in examples/rtl", () => {
  const simulate = (...args) =>
    spawnSync(join(root, "examples", "rtl", "run.sh"), args, {
      encoding: "utf8",
      timeout: 100_000,
    });

  test("is sequentially consistent", () => {
    expect(simulate("+cycles=5000")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(": consistent under sc"),
    });
  });

  test("is stopped at its bug, long before the run would end", () => {
    expect(simulate("+bug", "+cycles=2000000000")).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("inconsistent under sc"),
    });
  });
});
