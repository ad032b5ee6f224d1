import { describe, expect, onTestFinished, test, vi } from "vitest";
import { randomTrace } from "../../benchmarks/generate.js";
import * as seqcheck from "../../src/index.js";

const { check, checkSC, fence, InputError, parseTraces, read, rmw, write } = seqcheck;

const storeBuffering = [
  [write("x", 1), read("y", 0)],
  [write("y", 1), read("x", 0)],
];

// Whatever is exported stays, so a new name must be added here on purpose.
test("the main entry exports these names and no others", () => {
  expect(Object.keys(seqcheck).sort()).toEqual(
    `InputError LimitReached StrategiesDisagree check checkLive checkSC checkStrongest compare comparisonSvg
     eventsHtml eventsText explain explorationHtml explorationText fence formatTrace kernel
     models parseTraces read readTraces render rmw saturate simulateOnly verify write`.split(/\s+/),
  );
});

describe("results", () => {
  test("a violation carries its cycle, stage and stats", async () => {
    const result = await checkSC(storeBuffering);
    expect(result).toMatchObject({
      verdict: "inconsistent",
      model: "sc",
      stage: "saturation",
      violation: { kind: "cycle", operations: [0, 1, 2, 3] },
      stats: { operations: 4, threads: 2, addresses: 2, openPairs: 0 },
    });
    expect(result.violation.cycle.toSorted((left, right) => left.from - right.from)).toEqual([
      { from: 0, to: 1, reason: "program-order" },
      { from: 1, to: 2, reason: "overwritten-by" },
      { from: 2, to: 3, reason: "program-order" },
      { from: 3, to: 0, reason: "overwritten-by" },
    ]);
  });

  test("a witness lists the ids, thread after thread, in memory order", async () => {
    const { witness } = await checkSC([[read("x", 2), fence()], [write("x", 1)], [rmw("x", 1, 2)]]);
    expect(witness).toEqual([2, 3, 0, 1]);
  });

  test("model names ignore case", async () => {
    expect(await check(storeBuffering, { model: "TSO" })).toMatchObject({
      verdict: "consistent",
      model: "tso",
    });
  });

  test("a value that nobody stored is a violation, with a hint", async () => {
    const threads = [[read("x", 9)]];
    const { violation } = await checkSC(threads);
    expect(violation).toMatchObject({ kind: "unwritten-value", operations: [0] });
    expect(violation.message).toContain("init M[x] == 9");
    expect((await checkSC({ threads, initial: { x: 9 } })).verdict).toBe("consistent");
  });

  test("values and addresses that differ only past 53 bits stay apart", async () => {
    const big = 2n ** 64n;
    const verdict = async (...thread) => (await checkSC([thread])).verdict;
    expect(await verdict(write(0, big), write(0, big + 1n), read(0, big + 1n))).toBe("consistent");
    expect(await verdict(write(0, big), write(0, big + 1n), read(0, big))).toBe("inconsistent");
    expect(await verdict(write(big, 1), read(big + 1n, 0))).toBe("consistent");
    expect(await verdict(write(1, 2 ** 32), write(1n, 2 ** 33), read(1, 2n ** 32n))).toBe(
      "inconsistent",
    );
  });

  test("atomics that read each other in a ring are a violation", async () => {
    const ring = [[rmw("x", 1, 2)], [rmw("x", 2, 1)], [read("x", 1), write("x", 3)]];
    for (const model of ["sc", "wsc", "wmo"]) {
      expect((await check(ring, { model })).verdict).toBe("inconsistent");
    }
  });

  test("a history of fences alone is consistent", async () => {
    expect((await checkSC([[fence()], [fence()]])).witness).toEqual([0, 1]);
  });
});

describe("stopping", () => {
  const [long] = parseTraces(randomTrace({ operations: 400_000, threads: 32, addresses: 32 }));
  const stages = [
    ["prepare", "sc"],
    ["search", "sc"],
    ["saturation", "wsc"],
  ];

  test.each(stages)("a timeout in the stage %s gives unknown", async (stage, model) => {
    const uptime = vi.spyOn(process, "uptime").mockReturnValue(0);
    onTestFinished(() => uptime.mockRestore());
    const onProgress = (progress) => {
      if (progress.stage === stage) uptime.mockReturnValue(2);
    };
    const result = await check(long, { model, timeoutMs: 1000, onProgress });
    expect(result).toMatchObject({ verdict: "unknown", reason: "timeout" });
    expect(result.stats.operations).toBe(400_000);
  });

  test.each(stages.slice(1))(
    "an abort from the event loop ends the stage %s",
    async (stage, model) => {
      const controller = new AbortController();
      const onProgress = (progress) => {
        if (progress.stage === stage) setImmediate(() => controller.abort(new Error("enough")));
      };
      const checking = check(long, { model, signal: controller.signal, onProgress });
      await expect(checking).rejects.toThrow("enough");
    },
  );

  test("a signal that is aborted already rejects", async () => {
    await expect(checkSC(storeBuffering, { signal: AbortSignal.abort() })).rejects.toMatchObject({
      name: "AbortError",
    });
  });
});

test.each([
  [{ model: "arm" }, /unknown model "arm"; choose from sc, /],
  [{ strategy: "guess" }, /unknown strategy "guess"/],
  [{ solver: "cvc" }, /unknown solver "cvc"/],
  [{ timeout: 5 }, /unknown option "timeout"; .*timeoutMs/],
  [{ timeoutms: 5 }, /unknown option "timeoutms"/],
  [{ timeoutMs: -1 }, /timeoutMs must be a number/],
  [{ timeoutMs: NaN }, /timeoutMs must be a number/],
  [{ signal: true }, /AbortSignal/],
  ["tso", /options must be an object/],
  [{ model: "tso", strategy: "ccm+enum" }, /ccm\+enum has no meaning for the model tso/],
  [{ model: "pow", strategy: "dbcop" }, /dbcop has no meaning for the model pow/],
])("the options %o are refused", async (options, message) => {
  const error = await check(storeBuffering, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test("a model that needs unique values names both lines", async () => {
  const [history] = parseTraces("0: M[0] := 1\n1: M[0] := 1\n2: M[0] == 1\n");
  await expect(check(history, { model: "wsc" })).rejects.toThrow(/both line 1 and line 2/);
});

test.each([
  ["a counter for each address", (_, count) => count],
  ["one counter", (address, count) => 5 * count + address],
  ["multiples of a power of two", (_, count) => count * 2 ** 16],
  ["values that differ only past 32 bits", (_, count) => count * 2 ** 32],
  ["negative values", (_, count) => -count],
])("loads find their stores among %s", async (_, valueOf) => {
  const accesses = Array.from({ length: 500 }, (_, id) => [
    id % 5,
    valueOf(id % 5, 1 + Math.floor(id / 5)),
  ]);
  const thread = accesses.flatMap((access) => [write(...access), read(...access)]);
  expect((await checkSC([thread])).verdict).toBe("consistent");
  const { violation } = await checkSC([thread, [read(0, valueOf(0, 101))]]);
  expect(violation).toMatchObject({ kind: "unwritten-value", operations: [1000] });
});
