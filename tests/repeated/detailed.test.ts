import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check } from "../../src/index.js";
import {
  DETAILED_MODELS,
  detailedHistories,
  referenceAllows,
} from "../support/detailed-histories.js";
import { interleaved, methodsAlone } from "./support.js";

const ANY_START = [{}, { initial: "unknown" }];

/** Every method must give the reference's verdict, and both verdicts must come up. */
async function expectAgreement(model, shape, variants, share) {
  const verdicts = new Set();
  const drawn = [detailedHistories(shape), fc.constantFrom(...variants), fc.noShrink(fc.integer())];
  const property = fc.asyncProperty(...drawn, async (history, variant, seed) => {
    const options = { model, ...variant };
    const allowed = referenceAllows(model, history, options);
    verdicts.add(allowed);
    // A window is measured in lines, so only without one may they move.
    const input = options.window === undefined ? interleaved(history, seed) : history;
    expect((await check(input, options)).verdict).toBe(allowed ? "consistent" : "inconsistent");
    const { searches, findsStaleLoad } = methodsAlone(input, options, seed);
    expect(searches).toEqual([allowed, allowed]);
    expect(findsStaleLoad && allowed).toBe(false);
  });
  await fc.assert(property, { numRuns: Math.ceil(share * fc.readConfigureGlobal().numRuns) });
  expect(verdicts.size).toBe(2);
}

describe.each(DETAILED_MODELS)("repeated values under %s agree with the reference", (model) => {
  test("with marks, fences, pairs and dependencies", () =>
    expectAgreement(model, { accesses: 7, widths: "one", values: 2 }, [{}], 0.15));

  test("with mixed widths", () => expectAgreement(model, { values: 2 }, [{}], 0.15));

  test("with misaligned accesses", () =>
    expectAgreement(model, { accesses: 4, widths: "misaligned", values: 2 }, ANY_START, 0.1));

  test("with unknown values", () =>
    expectAgreement(model, { values: 3, unknowns: true }, ANY_START, 0.15));

  test("with a window or real time", () => {
    const variants = [{ window: 2 }, { window: 4, initial: "unknown" }, { realTime: true }];
    return expectAgreement(model, { values: 2, unknowns: true, times: true }, variants, 0.1);
  });

  test("through a solver", () => {
    const variants = ANY_START.map((start) => ({ ...start, strategy: "wsc+enum", solver: "sat" }));
    return expectAgreement(model, { values: 3, unknowns: true }, variants, 0.1);
  });
});
