import fc from "fast-check";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { LIVE } from "../../src/api/live/tuning.js";
import { LOG } from "../../src/decide/log/tuning.js";
import { check, checkLive, explain, models, render, verify } from "../../src/index.js";
import { onePairHistories } from "../explain/one-pair.js";
import { roundTrip } from "../explain/support.js";
import { randomLog } from "../live/logs.js";
import { tableAllows } from "../reference/table.js";
import { detailedHistories, referenceAllows } from "../support/detailed-histories.js";
import { runs } from "../support/runs.js";
import { randomTables } from "../support/tables.js";

const COHERENCE = { name: "coherence", forwarding: true, splitsAtomics: true, keeps: {} };
const allows = async (history, options) => (await check(history, options)).verdict === "consistent";

/** Mostly histories whose verdict rests on the table, as few random ones do. */
async function telling(histories, options) {
  const found = [];
  for (const [index, history] of fc.sample(histories, runs(600)).entries()) {
    const isTelling =
      !(await allows(history, options)) &&
      (await allows(history, { ...options, model: COHERENCE }));
    if (isTelling || index % 100 === 0) found.push(history);
  }
  return fc.constantFrom(...found);
}

const withoutDetails = ({ threads }) => ({
  threads: threads.map((thread) =>
    thread.map(({ kind, addr, old, value }) => roundTrip({ kind, addr, old, value })),
  ),
});

/** Loads that release and stores that acquire, as LR and SC can. */
const withMarksSwapped = ({ threads }) => ({
  threads: threads.map((thread) =>
    thread.map((operation) =>
      operation.kind === "rmw"
        ? operation
        : roundTrip({ ...operation, acquire: operation.release, release: operation.acquire }),
    ),
  ),
});
const onePair = fc.oneof(onePairHistories, onePairHistories.map(withMarksSwapped));

const words = { accesses: 7, widths: "one" };

test.each([
  ["plain accesses and fences", detailedHistories(words).map(withoutDetails), {}],
  ["one pair that decides", onePair, {}],
  ["marks, fences, pairs and dependencies", detailedHistories(words), {}],
  ["repeated values", detailedHistories({ ...words, accesses: 8, values: 3 }), {}],
  ["unknown values", detailedHistories({ ...words, unknowns: true }), { initial: "unknown" }],
  ["mixed widths", detailedHistories(), {}],
  ["misaligned accesses", detailedHistories({ accesses: 5, widths: "misaligned" }), {}],
  ["masked accesses", detailedHistories({ accesses: 5, widths: "masked" }), {}],
  ["split accesses", detailedHistories({ accesses: 4, widths: "split" }), {}],
  ["times", detailedHistories({ ...words, times: true }), {}],
  ["a window", detailedHistories(words), { window: 4 }],
])("on %s, a random table means what the definition says", async (_, histories, options) => {
  const verdicts = new Set();
  const agrees = async (history, model, other) => {
    const result = roundTrip(await explain(history, { ...options, model }));
    const isAllowed = tableAllows(model, history, options);
    expect(result.verdict).toBe(isAllowed ? "consistent" : "inconsistent");
    verdicts.add(result.verdict);
    expect(verify(history, result)).toBe(true);
    if (!isAllowed) expect(render(history, result)).toContain("inconsistent under random");
    // A witness or a proof may be taken for another table only if its verdict holds there too.
    if (verify(history, { ...result, table: other }))
      expect(tableAllows(other, history, options)).toBe(isAllowed);
  };
  const cases = await telling(histories, options);
  await fc.assert(fc.asyncProperty(cases, randomTables, randomTables, agrees), runs(75));
  expect(verdicts.size).toBe(2);
});

test.each(Object.keys(models))("the table of %s means that model", async (name) => {
  const property = fc.asyncProperty(fc.oneof(onePair, detailedHistories()), async (history) => {
    const isAllowed = referenceAllows(name, history);
    expect(tableAllows(models[name], history)).toBe(isAllowed);
    for (const model of [name, { ...models[name], name: "copy" }]) {
      const result = await check(history, { model });
      expect(result.verdict).toBe(isAllowed ? "consistent" : "inconsistent");
      expect(verify(history, result)).toBe(true);
    }
  });
  await fc.assert(property, runs(60));
});

async function lastOf(reports) {
  let last;
  for await (last of reports);
  return last;
}

// Small rounds make a log of a hundred operations forget most of itself.
const usual = { ...LIVE };
const small = { wholeOperations: 0, roundOperations: 8, lookAhead: 6, lookBack: 4, racePadding: 6 };
beforeAll(() => void Object.assign(LIVE, small));
afterAll(() => void Object.assign(LIVE, usual));

test.each([
  ["unique values", {}],
  ["repeated values", { values: 3 }],
  ["details and times", { details: true, times: true }],
  ["widths", { details: true, widths: true, addresses: 2 }],
])("a live check of a log with %s agrees with a check in one piece", async (_, shape) => {
  const verdicts = new Set();
  const agrees = async (seed, delay, model) => {
    const log = randomLog(seed, { length: 80, delay, ...shape });
    const options = { model, window: delay };
    const live = await lastOf(
      checkLive(
        log.map((operation) => [operation]),
        options,
      ),
    );
    const { history } = await lastOf(checkLive([log], { model: COHERENCE }));
    const whole = await check(history, options);
    if (whole.verdict === "consistent") expect(verify(history, whole)).toBe(true);
    expect(live.result.verdict).toBeOneOf([whole.verdict, "unknown"]);
    verdicts.add(live.result.verdict);
  };
  const delays = fc.integer({ min: 2, max: 9 });
  await fc.assert(
    fc.asyncProperty(fc.noShrink(fc.nat()), fc.noShrink(delays), randomTables, agrees),
    runs(30),
  );
  expect([...verdicts]).toEqual(expect.arrayContaining(["consistent", "inconsistent"]));
});

test("an order that is found by following a log keeps a random table", async () => {
  const { leastOperations } = LOG;
  LOG.leastOperations = 0;
  onTestFinished(() => void (LOG.leastOperations = leastOperations));
  let witnesses = 0;
  const keepsTable = async (seed, model) => {
    const shape = { details: true, times: true, widths: seed % 2 === 0, addresses: 2 };
    const log = randomLog(seed, { length: 30, delay: 3, ...shape });
    const { history, result } = await lastOf(checkLive([log], { model }));
    if (result.verdict !== "consistent") return;
    witnesses++;
    expect(verify(history, result)).toBe(true);
  };
  await fc.assert(fc.asyncProperty(fc.noShrink(fc.nat()), randomTables, keepsTable), runs(150));
  expect(witnesses).toBeGreaterThan(10);
});
