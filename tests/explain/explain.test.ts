import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Excerpt } from "../../src/explain/excerpt.js";
import { Parts } from "../../src/explain/parts.js";
import { explain, explainViolation } from "../../src/explain/explain.js";
import { verify } from "../../src/explain/verify.js";
import { check, InputError, read, rmw, write } from "../../src/index.js";
import { explanationText } from "../../src/report/text.js";
import { machines } from "../reference/machines.js";
import { corpusCases } from "../support/corpus.js";
import { smallHistories } from "../support/histories.js";
import { hasCorpus } from "../support/paths.js";
import { runs } from "../support/runs.js";
import { expectMinimalCore, roundTrip, trace, tracesOf } from "./support.js";

const MODELS = ["sc", "tso", "pso", "wmo"];
const engineAllows = (model) => async (history) =>
  (await check(history, { model })).verdict === "consistent";

/** Returns the kinds of argument that were met. */
async function explainsAll(histories, model, allows) {
  const kinds = new Set();
  await fc.assert(
    fc.asyncProperty(histories, async (history) => {
      const result = await explain(history, { model });
      expect(verify(history, roundTrip(result))).toBe(true);
      if (result.verdict === "consistent") return;
      kinds.add(result.proof.argument.kind);
      await expectMinimalCore(history, result, allows);
    }),
    runs(150),
  );
  return kinds;
}

describe.each(MODELS)("under %s", (model) => {
  test("a core is minimal for the model's machine, and has a proof", async () => {
    const histories = smallHistories({ operations: 11, times: "rising" });
    expect(await explainsAll(histories, model, machines[model])).toContain("cycle");
  });

  test(
    "repeated values keep every store that a load could have read",
    { tags: "sweep" },
    async () => {
      const histories = smallHistories({ operations: 10, addresses: 2, values: 3 });
      expect(await explainsAll(histories, model, machines[model])).toContain("source-cases");
    },
  );
});

test("times that go backwards still give proofs", async () => {
  const histories = smallHistories({ operations: 14, threads: 2, times: "any", atomics: false });
  await fc.assert(
    fc.asyncProperty(histories, async (history) => {
      expect(verify(history, await explain(history, { model: "wmo" }))).toBe(true);
    }),
  );
});

test("a load does not inherit a later request time when an operation goes", async () => {
  const allowed =
    "0: v0 := 1 | 0: sync | 0: v1 := 1 | 1: v1 == 1 @ 1:5 | 1: v2 == 0 @ 9: | 1: v3 == 0 @ 2: | 1: v0 == 0";
  const history = trace(`2: v4 == 1 | 2: v4 := 1 | ${allowed}`);
  const result = await check(history, { model: "wmo" });
  const violation = { kind: "no-order", message: "", operations: [2, 3, 4, 5, 6, 8] };
  expect((await explainViolation(history, { ...result, violation })).core).toEqual([0, 1]);
});

test("where saturation is not enough, the proof has cases", async () => {
  const figure1c = tracesOf("paper", "tests.axe")[2];
  const result = await explain(figure1c);
  expect(result.core).toHaveLength(18);
  expect(result.proof.argument).toMatchObject({
    kind: "store-cases",
    cases: [{ kind: "cycle" }, { kind: "cycle" }],
  });
  expect(verify(figure1c, result)).toBe(true);
});

test.each(tracesOf("explain", "patterns.axe"))("names $name", async (history) => {
  const allowedBy = {
    "store buffering": "tso",
    "message passing": "pso",
    "load buffering": "wmo",
    IRIW: "wmo",
    "write-to-read causality": "wmo",
  };
  const result = await explain(history);
  expect(result).toMatchObject({
    pattern: history.name,
    minimal: true,
    coreAllowedBy: allowedBy[history.name] ?? null,
  });
  expect(verify(history, result)).toBe(true);
});

test("an atomic in a store buffering cycle is not called broken", async () => {
  const history = [
    [write("x", 1), read("y", 0)],
    [write("y", 1), rmw("x", 0, 2)],
  ];
  expect((await explain(history)).pattern).toBe("store buffering");
});

test("a weak model's proof names its fences and dependencies", async () => {
  const { proof, core } = await explain(tracesOf("explain", "patterns.axe")[1], { model: "wmo" });
  expect(core).toEqual([0, 1, 2, 3, 4]);
  expect(proof.argument.cycle.map(({ reason }) => reason)).toEqual([
    "fence",
    "reads-from",
    "dependency",
    "overwritten-by",
  ]);
});

test.each(["wsc+enum", "ccm+enum", "dbcop", "wsc+dbcop"])(
  "starts from what %s found",
  async (strategy) => {
    const history = tracesOf("reported", "tests.axe")[2];
    const result = await explain(history, { strategy, solver: "sat" });
    await expectMinimalCore(history, result, machines.sc);
    expect(verify(history, result)).toBe(true);
  },
);

test.each([
  ["nothing", []],
  ["too little", [1000]],
  ["the wrong place", [3, 4, 5]],
])("finds the core when the engine points at %s", async (_, operations) => {
  const padding = (name) =>
    Array.from({ length: 1000 }, (_, at) => `${name}: M[p${name}] := ${at + 1}`).join(" | ");
  const history = trace(
    `${padding(0)} | 0: v0 := 1 | 0: v1 == 0 | ${padding(1)} | 1: v1 := 1 | 1: v0 == 0`,
  );
  const violation = { kind: "no-order", message: "", operations };
  const result = await explainViolation(history, { ...(await check(history)), violation });
  expect(result).toMatchObject({ core: [1000, 1001, 2002, 2003], minimal: true });
});

test(
  "a long chain of atomics is shrunk at once, and its proof is short",
  { tags: "sweep" },
  async () => {
    const counter = Array.from({ length: 5000 }, (_, value) => rmw("n", value, value + 1));
    const history = [counter, [rmw("n", 4000, 9999)]];
    const result = await explain(history);
    expect(result).toMatchObject({ minimal: true, pattern: "broken atomicity" });
    expect(result.core).toEqual([3999, 4000, 5000]);
    expect(result.proof.operations).toHaveLength(4002);
    expect(JSON.stringify(result.proof.argument).length).toBeLessThan(500);
    expect(verify(history, result)).toBe(true);
  },
);

test("a counter that is seen to go back is not called broken", async () => {
  const counter = [
    [rmw("n", 0, 1), rmw("n", 2, 3)],
    [rmw("n", 1, 2), rmw("n", 3, 4)],
  ];
  const result = await explain([...counter, [read("n", 4), read("n", 1)]]);
  expect(result.pattern).toBe("read-read coherence");
});

test("deep case splits are proved", async () => {
  const history = tracesOf("hard", "tests.axe")[6];
  const result = await explain(history);
  expect(result.proof.argument.cases.map(({ kind }) => kind)).toContain("store-cases");
  expect(result.minimal && verify(history, roundTrip(result))).toBe(true);
  const text = explanationText(history, result);
  expect(text).toContain("Some cases are left out");
  expect(text.split("\n").length).toBeLessThanOrEqual(100);
});

test.each(["lc", "ofc", "rc", "psc", "titanium", "atomicity", "tso-atomicity"])(
  "a core under %s violates it by itself",
  async (model) => {
    const cases = tracesOf("sync-models", "cases.axe").filter(({ expectations }) =>
      expectations.some(({ text }) => new RegExp(`(^|\\s)${model}=no`, "i").test(text)),
    );
    expect(cases.length).toBeGreaterThan(0);
    for (const history of cases) {
      const result = await explain(history, { model });
      expect(result.minimal).toBe(true);
      expect(await engineAllows(model)(new Excerpt(new Parts(history), result.core))).toBe(false);
      expect(explanationText(history, result).replace(/\s+/g, " ")).toContain(
        result.violation.message.slice(1),
      );
    }
  },
);

test("a named source needs only that store", async () => {
  const history = [[write("x", 1), write("x", 2), read("x", 1, { from: 0 })], [write("x", 1)]];
  const result = await explain(history);
  expect(result.core).toEqual([0, 1, 2]);
  expect(verify(history, result)).toBe(true);
});

test("a final value that nobody stored keeps one operation beside it", async () => {
  const history = { threads: [[write("x", 1), write("x", 2)]], final: { x: 3n ** 50n } };
  const result = await explain(history);
  expect(result).toMatchObject({
    core: [expect.any(Number)],
    coreFinals: ["x"],
    pattern: "value from nowhere",
  });
  expect(verify(history, roundTrip(result))).toBe(true);
});

test("messages about an array name the original ids", async () => {
  const { violation } = await explain([[write("y", 1), write("y", 2)], [read("x", 5)]]);
  expect(violation).toMatchObject({
    operations: [2],
    message: expect.stringMatching(/^operation 2 /),
  });
});

test.each([
  [
    "0: acquire v9 grant 1 | 0: release v9 | 0: acquire v9 grant 2 | 0: v0 := 1 | 0: release v9 | 1: acquire v9 grant 3 | 1: v0 == 0 | 1: release v9",
    [2, 3, 4, 5, 6, 7],
  ],
  [
    "0: barrier 1 | 0: v0 := 1 | 0: barrier 1 | 1: barrier 1 | 1: barrier 1 | 1: v0 == 0 | 2: barrier 1 | 2: barrier 1",
    [1, 2, 4, 5],
  ],
  ["0: signal 1 | 0: v0 := 1 | 0: signal 1 | 1: wait 0 | 1: wait 0 | 1: v0 == 0", [1, 2, 4, 5]],
  ["0: barrier 1 | 0: barrier 2 | 1: barrier 2 | 1: barrier 1", [0, 1, 2, 3]],
])("proves the violation under sc of %s", async (text, core) => {
  const result = await explain(trace(text));
  expect(result.core).toEqual(core);
  expect(verify(trace(text), result)).toBe(true);
});

test.each(["wsc", "ccm", "pow"])("%s gets a core and a pattern, but no proof", async (model) => {
  const history = tracesOf("reported", "tests.axe")[3];
  const result = await explain(history, { model });
  await expectMinimalCore(history, result, engineAllows(model));
  expect(result.pattern).toBe("read-read coherence");
  expect(result.proof).toBeUndefined();
  expect(verify(history, result)).toBe(false);
});

test("with no time, the engine's cycle is still shown", async () => {
  const history = trace("0: v2 := 1 | 0: v0 := 1 | 0: v1 == 0 | 1: v1 := 1 | 1: v0 == 0");
  const result = await explainViolation(history, await check(history), { timeoutMs: 0 });
  expect(result).toMatchObject({ core: [0, 1, 2, 3, 4], minimal: false });
  expect(explanationText(history, result)).toMatch(/not known to be minimal[^]*-> line 3 /);
});

test("a signal stops the shrinking", async () => {
  const history = tracesOf("hard", "tests.axe")[2];
  const result = await check(history);
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort() };
  const explaining = explainViolation(history, result, options);
  await expect(explaining).rejects.toMatchObject({ name: "AbortError" });
});

test("other verdicts and bad input are those of check", async () => {
  expect(await explain([[write("x", 1)]])).toMatchObject({ verdict: "consistent", witness: [0] });
  expect(await explain([[write("x", 1)]], { timeoutMs: 0 })).toMatchObject({ verdict: "unknown" });
  await expect(explain([[write("x", 1)]], { model: "x86" })).rejects.toThrow(InputError);
});

describe.skipIf(!hasCorpus)("the corpus", { tags: "sweep" }, () => {
  const folders = [
    "gem5/in-order",
    "gem5/redirected",
    "gem5/out-of-order",
    "gem5/long",
    "x86",
    "paper",
    "reported",
  ];
  test.each(MODELS)("every violation of %s has a minimal core and a proof", async (model) => {
    const cases = folders.flatMap((folder) => corpusCases(folder, model));
    const violations = cases.filter(({ expected }) => expected === "inconsistent");
    expect(violations.length).toBeGreaterThan(50);
    for (const { history } of violations) {
      const result = await explain(history, { model });
      expect(verify(history, roundTrip(result))).toBe(true);
      await expectMinimalCore(history, result, engineAllows(model));
    }
  });
});
