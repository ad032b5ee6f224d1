import fc from "fast-check";
import { expect, test } from "vitest";
import { check, read, saturate, write } from "../../src/index.js";
import { literalCcm } from "../reference/ccm.js";
import { interleaves } from "../reference/machines.js";
import { sortPairs } from "../reference/relations.js";
import { flatten, smallHistories } from "../support/histories.js";
import { fixture, readAnswers } from "../support/paths.js";
import { fixtureTraces, replicatedRuns, toThreads } from "./histories.js";

function ccm(history) {
  const { consistent, pairs } = saturate(history, { rules: "ccm" });
  return { consistent, pairs: sortPairs(pairs()) };
}

test.each(["ccm", "wsc", "sc"])("figure 1 gets the paper's verdicts under %s", async (model) => {
  const results = await Promise.all(fixtureTraces("paper").map((one) => check(one, { model })));
  const answers = readAnswers(fixture("paper", `${model.toUpperCase()}.txt`));
  expect(results.map((result) => result.verdict)).toEqual(answers);
});

test("the literal definition allows all of figure 1", () => {
  const verdicts = fixtureTraces("paper").map((one) => literalCcm(toThreads(one)).consistent);
  expect(verdicts).toEqual([true, true, true]);
});

test("a read of an initial value precedes every write to its address", async () => {
  const storeBuffering = [
    [write("x", 1), read("y", 0)],
    [write("y", 1), read("x", 0)],
  ];
  const { violation } = await check(storeBuffering, { model: "ccm" });
  expect(violation.operations).toEqual([0, 1, 2, 3]);
  expect(violation.cycle).toHaveLength(4);
});

test("pww has no pair that only a path through rw gives", () => {
  const history = [
    [write("x", 1), read("y", 0)],
    [write("y", 1), write("x", 2)],
  ];
  expect(ccm(history)).toEqual({ consistent: true, pairs: [] });
  expect([...saturate(history).pairs()]).toEqual([[0, 3]]);
});

test("a thread's later read feeds the rule for its earlier reads", () => {
  const threads = [
    [write("x", 1), write("y", 1), write("z", 1)],
    [write("y", 2), read("x", 2), read("z", 1), read("y", 2)],
    [write("x", 2)],
  ];
  expect(ccm(threads).pairs).toEqual([
    [0, 7],
    [1, 3],
  ]);
  expect(ccm(threads)).toEqual(literalCcm({ threads }));
});

test.each([
  ["random histories", smallHistories({ operations: 11 })],
  ["runs with late stores", replicatedRuns({ operations: 14, addresses: 3 })],
])("CCM derives exactly the pairs of its definition on %s", (_, histories) => {
  fc.assert(
    fc.property(histories, (history) => void expect(ccm(history)).toEqual(literalCcm(history))),
  );
});

test("SC implies wSC, which implies CCM", () => {
  const seen = new Set();
  fc.assert(
    fc.property(fc.oneof(smallHistories(), replicatedRuns()), (history) => {
      const allowed = [interleaves(history), saturate(history).consistent, ccm(history).consistent];
      expect(allowed).toEqual(allowed.toSorted());
      seen.add(allowed.join());
    }),
    { examples: fixtureTraces("paper").map((history) => [toThreads(history)]) },
  );
  expect(seen.size).toBe(4);
});

test("a violation has a cycle, and its operations alone are not SC", async () => {
  const histories = fc.oneof(smallHistories({ finals: false }), replicatedRuns({ lag: 6 }));
  await fc.assert(
    fc.asyncProperty(histories, async (history) => {
      const { violation } = await check(history, { model: "ccm" });
      if (!violation) return;
      const { cycle, operations } = violation;
      expect(cycle.map((edge) => edge.to)).toEqual(
        [...cycle.slice(1), cycle[0]].map((e) => e.from),
      );
      const core = flatten(history).filter(({ id }) => operations.includes(id));
      const threads = history.threads.map((_, index) => core.filter((op) => op.thread === index));
      expect(interleaves({ threads })).toBe(false);
    }),
  );
});
