import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check, checkSC, saturate } from "../../src/index.js";
import { interleaves, machines } from "../reference/machines.js";
import { sortPairs } from "../reference/relations.js";
import { literalWsc } from "../reference/wsc.js";
import { smallHistories, tangles } from "../support/histories.js";

describe.each(["sc", "tso", "pso", "wmo"])("%s", (model) => {
  test("agrees with its machine", async () => {
    const verdicts = new Set();
    await fc.assert(
      fc.asyncProperty(smallHistories({ operations: 10, times: "rising" }), async (history) => {
        const result = await check(history, { model });
        verdicts.add(result.verdict);
        expect(result.verdict).toBe(machines[model](history) ? "consistent" : "inconsistent");
      }),
    );
    expect(verdicts.size).toBe(2);
  });
});

test("wSC derives exactly the pairs of its definition", () => {
  fc.assert(
    fc.property(smallHistories({ operations: 14 }), (history) => {
      const saturated = saturate(history, { rules: "wsc" });
      const found = { consistent: saturated.consistent, pairs: sortPairs(saturated.pairs()) };
      expect(found).toEqual(literalWsc(history));
    }),
  );
});
