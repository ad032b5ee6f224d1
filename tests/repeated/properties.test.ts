import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { verify } from "../../src/explain/verify.js";
import { check } from "../../src/index.js";
import { machines } from "../reference/machines.js";
import { smallHistories } from "../support/histories.js";

const histories = fc.oneof(
  smallHistories({ operations: 10, times: "rising", values: 2, addresses: 2 }),
  smallHistories({ operations: 11, times: "rising", values: 3, threads: 3 }),
  smallHistories({ operations: 12, values: 2, threads: 2, addresses: 2, atomics: false }),
);

describe.each(["sc", "tso", "pso", "wmo"])("repeated values under %s", (model) => {
  test("the search and the solver agree with the machine", async () => {
    const stages = new Set();
    await fc.assert(
      fc.asyncProperty(histories, async (history) => {
        const expected = machines[model](history) ? "consistent" : "inconsistent";
        for (const options of [{}, { strategy: "wsc+enum", solver: "sat" }]) {
          const result = await check(history, { model, ...options });
          stages.add(result.stage);
          expect(result.verdict).toBe(expected);
          if (expected === "consistent") expect(verify(history, result)).toBe(true);
        }
      }),
    );
    expect(stages).toContain(undefined);
    expect(stages).toContain("saturation");
  });
});
