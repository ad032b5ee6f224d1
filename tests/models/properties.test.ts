import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check } from "../../src/index.js";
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
