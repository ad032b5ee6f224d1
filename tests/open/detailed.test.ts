import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { check } from "../../src/index.js";
import {
  DETAILED_MODELS,
  detailedHistories,
  referenceAllows,
} from "../support/detailed-histories.js";
import { interleaved, methodsAlone } from "./support.js";

const ANY_START = [{}, { initial: "unknown" }];

/** Most drawn histories are allowed, so half of them get one load with another value. */
function disturbed(history, seed) {
  const loads = history.threads
    .flat()
    .filter(({ kind, unknownValue }) => kind === "read" && !unknownValue);
  const load = loads[(seed >>> 0) % (2 * loads.length)];
  const change = (operation) =>
    operation === load ? { ...load, value: load.value ^ 1 } : operation;
  return { threads: history.threads.map((thread) => thread.map(change)) };
}

const verdicts = new Set();
afterAll(() => expect(verdicts.size).toBe(2 * DETAILED_MODELS.length));

/** Every method must give the reference's verdict. */
async function expectAgreement(model, shape, variants, share) {
  const drawn = [detailedHistories(shape), fc.constantFrom(...variants), fc.noShrink(fc.integer())];
  const property = fc.asyncProperty(...drawn, async (valid, variant, seed) => {
    const history = disturbed(valid, seed);
    const options = { model, ...variant };
    const allowed = referenceAllows(model, history, options);
    verdicts.add(`${model} ${allowed}`);
    // A window is measured in lines, so only without one may they move.
    const input = options.window === undefined ? interleaved(history, seed) : history;
    expect((await check(input, options)).verdict).toBe(allowed ? "consistent" : "inconsistent");
    const { searches, findsStaleLoad } = methodsAlone(input, options, seed);
    expect(searches).toEqual([allowed, allowed]);
    expect(findsStaleLoad && allowed).toBe(false);
  });
  await fc.assert(property, { numRuns: Math.ceil(share * fc.readConfigureGlobal().numRuns) });
}

describe.each(DETAILED_MODELS)("repeated values under %s agree with the reference", (model) => {
  test("with marks, fences, pairs and dependencies", () =>
    expectAgreement(model, { accesses: 7, widths: "one", values: 2 }, [{}], 0.15));

  test("with mixed widths", () => expectAgreement(model, { values: 2 }, [{}], 0.15));

  test.each(["misaligned", "masked", "split"])("with %s accesses", (widths) =>
    expectAgreement(model, { accesses: 3, widths, values: 2 }, ANY_START, 0.2),
  );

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

test("narrowing copes with a cycle that closes only between whole accesses", async () => {
  const write = (addr, width, value) => ({ kind: "write", addr, width, value });
  const swap = { kind: "rmw", addr: 0, width: 2, old: 769, value: 514 };
  const load = { kind: "read", addr: 0, width: 2, value: 1026 };
  const fence = { kind: "fence" };
  const threads = [
    [write(1, 1, 3), swap, write(4, 1, 5)],
    [write(0, 2, 257), fence, write(1, 1, 4), fence, load],
  ];
  const options = { window: 2, initial: "unknown", strategy: "wsc+enum", solver: "sat" };
  const allowed = referenceAllows("sc", { threads }, options);
  expect((await check(threads, options)).verdict).toBe(allowed ? "consistent" : "inconsistent");
});
