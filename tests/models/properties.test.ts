import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check } from "../../src/index.js";
import {
  DETAILED_MODELS,
  detailedHistories,
  referenceAllows,
} from "../support/detailed-histories.js";

async function expectAgreement(model, histories, variants = [{}], share = 1) {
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
  await fc.assert(property, { numRuns: Math.ceil(share * fc.readConfigureGlobal().numRuns) });
  expect(verdicts.size).toBe(2);
}

describe.each(DETAILED_MODELS)("%s agrees with its literal reference", (model) => {
  test("on marks, fences, pairs and dependencies", () =>
    expectAgreement(model, detailedHistories({ accesses: 7, widths: "one" }), [
      {},
      { strategy: "dbcop" },
    ]));

  test("on mixed widths", () => expectAgreement(model, detailedHistories()));

  test("on misaligned accesses", () =>
    expectAgreement(model, detailedHistories({ accesses: 5, widths: "misaligned" }), [{}], 0.5));

  test("through a solver", () =>
    expectAgreement(model, detailedHistories(), [{ strategy: "wsc+enum", solver: "sat" }], 0.2));

  test("with a window or real time", () => {
    const histories = detailedHistories({ times: true });
    return expectAgreement(
      model,
      histories,
      [{ window: 2 }, { window: 4 }, { realTime: true }],
      0.5,
    );
  });
});
