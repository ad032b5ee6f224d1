import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check, parseTraces } from "../../src/index.js";
import {
  DETAILED_MODELS,
  detailedHistories,
  referenceAllows,
} from "../support/detailed-histories.js";
import { FULL_RUNS, runs } from "../support/runs.js";

async function expectAgreement(model, histories, variants = [{}], count = FULL_RUNS) {
  const verdicts = new Set();
  const property = fc.asyncProperty(
    histories,
    fc.constantFrom(...variants),
    async (history, options) => {
      const { verdict } = await check(history, { model, ...options });
      expect(verdict).toBe(
        referenceAllows(model, history, options) ? "consistent" : "inconsistent",
      );
      verdicts.add(verdict);
    },
  );
  await fc.assert(property, runs(count));
  expect(verdicts.size).toBe(2);
}

describe.each(DETAILED_MODELS)("%s agrees with its literal reference", (model) => {
  test("on marks, fences, pairs and dependencies", () =>
    expectAgreement(model, detailedHistories({ accesses: 7, widths: "one" }), [
      {},
      { strategy: "dbcop" },
    ]));

  test("on mixed widths", () => expectAgreement(model, detailedHistories()));

  test.each([
    ["misaligned", 5, 150],
    ["masked", 5, 150],
    ["split", 4, 450],
  ])("on %s accesses", (widths, accesses, count) =>
    expectAgreement(model, detailedHistories({ accesses, widths }), [{}], count),
  );

  // Arm's definition pairs single bytes, since a misaligned exclusive faults or is one access.
  if (model !== "armv8")
    test("on misaligned pairs", () =>
      expectAgreement(model, detailedHistories({ accesses: 4, widths: "askew" }), [{}], 150));

  test("through a solver", () =>
    expectAgreement(model, detailedHistories(), [{ strategy: "wsc+enum", solver: "sat" }], 60));

  test("with a window or real time", () => {
    const histories = detailedHistories({ times: true });
    return expectAgreement(
      model,
      histories,
      [{ window: 2 }, { window: 4 }, { realTime: true }],
      150,
    );
  });
});

test.each(DETAILED_MODELS)(
  "under %s, a misaligned pair lasts until its last byte",
  async (model) => {
    const [history] = parseTraces(`
    0: { M[2]:1 == 1; M[2]:1 := 2 }
    0: sync
    0: M[1]:1 == 0
    1: M[1]:2 == 0
    1: M[1]:2 := 0x101 pair ^1`);
    expect((await check(history, { model })).verdict).toBe("inconsistent");
  },
);
