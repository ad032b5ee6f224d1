import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { parseTraces } from "../../src/formats/parse.js";
import { literalPow } from "../reference/pow.js";
import { corpusCases } from "../support/corpus.js";
import { flatten, smallHistories } from "../support/histories.js";
import { fixture, hasCorpus, readAnswers } from "../support/paths.js";
import { fencedHistories, machineHistory } from "./histories.js";

const pow = (history, options = {}) => check(history, { model: "pow", ...options });
const trace = (...lines) => parseTraces(lines.join("\n"))[0];
const verdictOf = async (history, options) => (await pow(history, options)).verdict;

/** Only these operations, and the final values that they can still explain. */
function restricted(history, ids) {
  const kept = flatten(history).filter(({ id }) => ids.includes(id));
  let nextId = 0;
  const explained = ([addr, value]) =>
    value === 0 ||
    kept.some((op) => op.kind !== "read" && `${op.addr}` === addr && op.value === value);
  return {
    threads: history.threads.map((ops) => ops.filter(() => ids.includes(nextId++))),
    final: Object.fromEntries(Object.entries(history.final).filter(explained)),
  };
}

describe.each([false, true])("with globalClock %s", (globalClock) => {
  test.each([
    ["arbitrary", smallHistories({ operations: 10, times: "any" })],
    ["fenced", fencedHistories()],
    ["fenced, with clocks that jump", fencedHistories({ backwards: 0.2 })],
    ["repeated-value", smallHistories({ operations: 8, addresses: 2, times: "rising", values: 2 })],
  ])("agrees with the literal axioms on %s histories", async (_, histories) => {
    const verdicts = new Set();
    await fc.assert(
      fc.asyncProperty(histories, async (history) => {
        const { verdict, violation } = await pow(history, { globalClock });
        verdicts.add(verdict);
        expect(verdict).toBe(literalPow(history, { globalClock }) ? "consistent" : "inconsistent");
        if (!violation) return;
        expect(literalPow(restricted(history, violation.operations), { globalClock })).toBe(false);
        violation.cycle?.forEach(({ from, to }, index, cycle) => {
          expect(violation.operations).toContain(from);
          expect(to).toBe(cycle[(index + 1) % cycle.length].from);
        });
      }),
    );
    expect(verdicts.size).toBe(2);
  });
});

test.each([
  ["any values", smallHistories({ operations: 14, times: "rising" })],
  ["many fences", fencedHistories({ operations: 24 })],
])("allows what WMO allows, on histories with %s", async (_, histories) => {
  await fc.assert(
    fc.asyncProperty(histories, async (history) => {
      fc.pre((await check(history, { model: "wmo" })).verdict === "consistent");
      expect(await verdictOf(history)).toBe("consistent");
    }),
  );
});

test("is SC when a fence follows every access, also where only a search can tell", async () => {
  const text = readFileSync(fixture("hard", "tests.axe"), "utf8");
  const answers = readAnswers(fixture("hard", "SC.txt"));
  for (const history of parseTraces(text.replace(/^(\d+):.*$/gm, "$&\n$1: sync")).slice(0, 6)) {
    const { verdict, violation } = await pow(history);
    expect(verdict).toBe(answers[history.index]);
    if (!violation) continue;
    const threads = [];
    for (const id of violation.operations)
      (threads[history.thread(id)] ??= []).push(history.operation(id));
    const part = await pow(threads.filter(Boolean));
    expect([violation.kind, part.violation.kind]).toEqual(["no-order", "no-order"]);
  }
});

describe("cumulativity", () => {
  const tail = ["2: M[1] == 1 @ 200:210", "2: M[0] == 0 @ 215:"];

  test("a dependency does not pass a store on", async () => {
    const history = trace("0: M[0] := 1", "1: M[0] == 1 @ 1:2", "1: M[1] := 1 @ 3:", ...tail);
    expect(await verdictOf(history)).toBe("consistent");
    expect((await check(history, { model: "wmo" })).verdict).toBe("inconsistent");
  });

  test("a fence does, and the cycle says how", async () => {
    const history = trace("0: M[0] := 1", "1: M[0] == 1", "1: sync", "1: M[1] := 1", ...tail);
    const { violation } = await pow(history);
    expect(violation.operations).toEqual([0, 1, 2, 3, 4, 5]);
    expect(violation.cycle.toSorted((a, b) => a.from - b.from).map(({ reason }) => reason)).toEqual(
      ["reads-from", "fence", "fence", "reads-from", "dependency", "overwritten-by"],
    );
    expect(violation.message).toContain("line 3, line 4");
  });
});

test("a global clock orders the fences of different threads, and only those", async () => {
  const stale = (time) =>
    trace("0: M[0] := 1", "0: sync @ 1:5", `1: sync @ ${time}:9`, "1: M[0] == 0");
  expect(await verdictOf(stale(6))).toBe("consistent");
  expect(await verdictOf(stale(6), { globalClock: true })).toBe("inconsistent");
  expect(await verdictOf(stale(5), { globalClock: true })).toBe("consistent");
  const backwards = trace("0: sync @ 8:9", "0: sync @ 1:2", "1: sync");
  expect(await verdictOf(backwards, { globalClock: true })).toBe("consistent");
});

test("an operation with no request time depends on what the one before it does", async () => {
  const echo = ["1: M[1] == 1 @ 1:2", "1: M[0] := 1 @ 3:"];
  const history = trace("0: M[0] == 1 @ 1:2", "0: M[2] == 0 @ 3:", "0: M[1] := 1", ...echo);
  expect((await pow(history)).violation.operations).toEqual([0, 1, 2, 3, 4]);
});

test.each([
  [
    "a fence's times lie within those of the one before it",
    ["0: sync @ 35:36", "0: v0 := 1", "1: v0 == 1", "1: sync @ 32:35", "1: sync @ 33:34"],
  ],
  [
    "an address has several runs of atomics",
    [
      "0: { v1 == 4; v1 := 5 }",
      "1: { v1 == 1; v1 := 2 }",
      "2: v1 := 4",
      "2: sync @ 10:13",
      "3: { v1 == 0; v1 := 1 }",
      "3: sync @ 17:20",
      "3: v1 == 1",
    ],
  ],
])("finds the violation that Axe misses when %s", async (_, lines) => {
  expect(await verdictOf(trace(...lines), { globalClock: true })).toBe("inconsistent");
});

test("takes a long run in which values repeat", async () => {
  const lock = [
    { kind: "rmw", addr: 0, old: 0, value: 1 },
    { kind: "write", addr: 0, value: 0 },
  ];
  const thread = Array.from({ length: 12 }, () => [...lock, { kind: "fence" }]).flat();
  expect(await verdictOf([thread, thread])).toBe("consistent");
});

test("an atomic whose response precedes its request does not depend on itself", async () => {
  const writer = ["0: M[0] := 1", "0: sync", "0: M[1] := 1"];
  const history = trace(...writer, "1: { M[1] == 1; M[1] := 2 } @ 10:5", "1: M[0] == 0");
  expect(await verdictOf(history)).toBe("consistent");
});

test("memory may start with other values than 0", async () => {
  const lines = ["init M[0] == 7", "0: M[0] := 1", "1: M[0] == 7", "1: M[0] == 1"];
  expect(await verdictOf(trace(...lines))).toBe("consistent");
  expect(await verdictOf(trace(...lines, "1: M[0] == 7"))).toBe("inconsistent");
});

test("matches the answers for the reported bugs", async () => {
  const histories = parseTraces(readFileSync(fixture("reported", "tests.axe")));
  const verdicts = await Promise.all(histories.map((history) => verdictOf(history)));
  expect(verdicts).toEqual(readAnswers(fixture("reported", "POW.txt")));
});

test.skipIf(!hasCorpus)("matches the answers for runs on x86", { tags: "sweep" }, async () => {
  const cases = corpusCases("x86", "pow");
  expect(cases.length).toBeGreaterThan(0);
  for (const { history, expected } of cases) expect(await verdictOf(history)).toBe(expected);
});

describe("long runs of a machine without multi-copy atomicity", () => {
  const shape = { operations: 32_768, threads: 16, addresses: 16 };

  test.each([16, 4096])("are allowed with a global clock, on %i addresses", async (addresses) => {
    const history = machineHistory({ ...shape, addresses });
    expect(await verdictOf(history, { globalClock: true })).toBe("consistent");
  });

  test("are forbidden when some fences do nothing", async () => {
    const history = machineHistory({ ...shape, brokenFenceAt: 0.8 });
    const { violation } = await pow(history, { globalClock: true });
    expect(violation.operations.length).toBeGreaterThan(3);
    expect(violation.operations.length).toBeLessThan(1000);
  });

  test.each(["all", "fences", "none"])(
    "are allowed with no global clock and times on %s",
    async (times) => {
      const history = machineHistory({ ...shape, operations: 2000, latency: 200, times });
      expect(await verdictOf(history)).toBe("consistent");
    },
  );

  test("stop at a timeout or an abort", async () => {
    const history = machineHistory({ ...shape, times: "none" });
    expect(await pow(history, { timeoutMs: 1 })).toMatchObject({ reason: "timeout" });
    const controller = new AbortController();
    const onProgress = ({ stage }) => stage === "search" && controller.abort(new Error("stop"));
    await expect(pow(history, { signal: controller.signal, onProgress })).rejects.toThrow("stop");
  });
});
