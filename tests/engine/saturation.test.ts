import fc from "fast-check";
import { expect, test } from "vitest";
import { check, InputError, read, rmw, saturate, write } from "../../src/index.js";
import { sortPairs } from "../reference/relations.js";
import { literalWsc } from "../reference/wsc.js";
import { smallHistories } from "../support/histories.js";
import { runs } from "../support/runs.js";

function saturated(history) {
  const { consistent, pairs } = saturate(history, { rules: "wsc" });
  return { consistent, pairs: sortPairs(pairs()) };
}

test("wSC derives exactly the pairs of its definition, and counts the rest as open", () =>
  fc.assert(
    fc.asyncProperty(smallHistories({ operations: 14 }), async (history) => {
      const expected = literalWsc(history);
      expect(saturated(history)).toEqual(expected);
      const { verdict, stats } = await check(history, { model: "wsc" });
      expect(verdict).toBe(expected.consistent ? "consistent" : "inconsistent");
      if (!expected.consistent) return;
      const stores = history.threads
        .flat()
        .filter(({ kind }) => kind === "write" || kind === "rmw");
      const rivals = stores.flatMap((store) => stores.filter(({ addr }) => addr === store.addr));
      expect(stats.openPairs).toBe((rivals.length - stores.length) / 2 - expected.pairs.length);
    }),
  ));

test("clocks that cover a band of threads at a time derive the same pairs", () => {
  const PADDING = 1000;
  fc.assert(
    fc.property(smallHistories({ operations: 14, finals: false }), (history) => {
      const threads = history.threads.flatMap((thread, index) => [
        thread,
        ...Array.from({ length: PADDING }, (_, filler) => [write(`${index}/${filler}`, 1)]),
      ]);
      const paddedIds = history.threads.flatMap((thread, index) =>
        thread.map(() => index * PADDING),
      );
      const { consistent, pairs } = literalWsc(history);
      expect(saturated(threads)).toEqual({
        consistent,
        pairs: pairs.map((pair) => pair.map((id) => id + paddedIds[id])),
      });
    }),
    runs(10),
  );
});

test("a write seen before the end of a long chain of atomics precedes all of it", () => {
  const length = 50_000;
  const chain = [write("x", 1), ...Array.from({ length }, (_, old) => rmw("x", old + 1, old + 2))];
  const observer = [write("x", -1), read("x", length + 1)];
  expect(saturate([observer, chain]).consistent).toBe(true);
  expect(saturate([[read("x", 1), ...observer], chain]).consistent).toBe(false);
});

test("saturate refuses unknown rules and repeated values", () => {
  expect(() => saturate([[write("x", 1)]], { rules: "tso" })).toThrow(/unknown rules "tso"/);
  expect(() => saturate([[write("x", 1)], [write("x", 1), read("x", 1)]])).toThrow(InputError);
});
