import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { CoverageCounter } from "../../src/api/coverage/counter.js";
import { coverageWarnings } from "../../src/api/coverage/coverage.js";
import { sumOfCoverage } from "../../src/api/coverage/sum.js";
import { Random } from "../../src/base/random.js";
import { parseTraces } from "../../src/formats/parse.js";
import { toHistory } from "../../src/history/from-input.js";
import { referenceCoverage } from "../reference/coverage.js";
import { detailedHistories, referenceAllows } from "../support/detailed-histories.js";
import { runs } from "../support/runs.js";

function countsOf(history, order, model = "wmo") {
  const counter = new CoverageCounter(model);
  counter.add(history, order);
  return counter.finish();
}

const comparable = ({ threads, addresses, pairs, shapes, stalest }) => ({
  threads,
  addresses,
  pairs,
  shapes,
  age: stalest?.age,
});

/** The counter never asks whether an order is allowed, so any that keeps coherence will do. */
function randomRun(seed) {
  const random = new Random(seed >>> 0);
  const pick = (items) => items[random.below(items.length)];
  const [threads, length, jitter] = [
    2 + random.below(4),
    pick([40, 40, 40, 160]),
    pick([1, 12, 40]),
  ];
  const places = pick([
    ["M[0]", "M[1]"],
    ["M[0]", "M[1]", "M[2]", "M[3]"],
    Array.from({ length: 20 }, (_, n) => `M[${16 * n}]`),
    ["M[0]:4", "M[2]:2", "M[3]:1", "M[6]:4", "M[8]:8", "M[16]:4", "M[20]:4", "M[0]:64", "M[40]:8"],
    ["M[0]:4", "M[0]:4 mask 5", "M[0]:4 mask 10", "M[0]:8 mask 0x81", "M[4]:4", "M[8]:4"],
  ]);
  const isTimed = random.below(2) === 0;
  const lines = Array.from({ length }, (_, n) => {
    const [place, mask = ""] = pick(places).split(/(?= mask)/);
    const [load, store] = [`${place} == ${pick([0, 0, 0, 0, "?"])}`, `${place} := 1`];
    const text = pick([load, load, load, store, store, store, `{ ${load}; ${store} }`, "sync"]);
    const time = isTimed ? pick([` @ ${3 * n}`, ` @ :${3 * n}`, ` @ ${3 * n}:${4 * n}`, ""]) : "";
    return `${3 * random.below(threads)}: ${text}${text === "sync" ? "" : mask}${time}`;
  });
  const [history] = parseTraces(`${lines.join("\n")}\n`);
  const keys = lines.map((_, id) => id + random.below(jitter));
  const accesses = lines.map((_, id) => ({ ...history.operation(id), thread: history.thread(id) }));
  const overlap = (a, b) => a.addr < b.addr + (b.width ?? 1) && b.addr < a.addr + (a.width ?? 1);
  accesses.forEach((later, id) =>
    accesses.slice(0, id).forEach((earlier, before) => {
      const mayPass = earlier.kind === "write" && later.kind === "read";
      if (earlier.thread === later.thread && overlap(earlier, later) && !mayPass)
        keys[id] = Math.max(keys[id], keys[before]);
    }),
  );
  return { history, order: [...keys.keys()].sort((left, right) => keys[left] - keys[right]) };
}

const randomRuns = fc.noShrink(fc.integer()).map(randomRun);

test("the counts are those of the literal reference", { tags: "sweep" }, () => {
  const relaxed = new Set();
  const property = fc.property(randomRuns, ({ history, order }) => {
    const coverage = countsOf(history, order);
    expect(comparable(coverage)).toEqual(referenceCoverage(history, order));
    for (const name in coverage.shapes) if (coverage.shapes[name].relaxed > 0) relaxed.add(name);
  });
  fc.assert(property, runs(75, 75));
  expect(relaxed.size).toBeGreaterThan(0);
});

test("stretches give the same counts, but for shapes that span them", () => {
  const property = fc.property(
    randomRuns,
    fc.integer({ min: 5, max: 60 }),
    ({ history, order }, size) => {
      const counter = new CoverageCounter("wmo");
      for (let start = 0; start < order.length; start += size) {
        const positions = order.slice(start).sort((left, right) => left - right);
        const picked = Object.entries(history.columns).map(([name, column]) => [
          name,
          ArrayBuffer.isView(column)
            ? column.constructor.from(positions, (id) => column[id])
            : column,
        ]);
        const part = new history.constructor({ ...Object.fromEntries(picked), positions });
        counter.add(
          part,
          order.slice(start, start + size).map((id) => positions.indexOf(id)),
        );
      }
      const [inParts, whole] = [counter.finish(), countsOf(history, order)];
      // With several widths, the stalest load needs the sources, which may lie in another stretch.
      if (history.columns.widths) inParts.stalest = whole.stalest;
      const butShapes = (coverage) => ({
        ...comparable(coverage),
        shapes: coverage.shapes.narrowBesideWide,
      });
      expect(butShapes(inParts)).toEqual(butShapes(whole));
    },
  );
  fc.assert(property, runs(75));
});

test.each(["wmo", "rvwmo", "armv8"])(
  "under %s, the strongest model is the reference's",
  async (model) => {
    const property = fc.asyncProperty(detailedHistories(), async (input) => {
      const { coverage, witness, earlyParts } = await check(input, { model, coverage: true });
      if (!coverage) return;
      const strongest = ["sc", "tso", "pso"].find((name) => referenceAllows(name, input)) ?? model;
      expect(coverage.strongest).toEqual({ model: strongest, exact: true });
      const shown = countsOf(toHistory(input), witness, model).strongest.model;
      if (!earlyParts) expect(referenceAllows(shown, input)).toBe(true);
    });
    await fc.assert(property, runs(75));
  },
);

describe("classic tests", () => {
  const covered = async (text, model) =>
    check(parseTraces(text.replaceAll("; ", "\n") + "\n")[0], { model, coverage: true });

  test.each([
    ["storeBuffering", "tso", "0: x := 1; 0: y == 0; 1: y := 1; 1: x == N", 0, 1],
    ["messagePassing", "pso", "0: x := 1; 0: y := 1; 1: y == 1; 1: x == N", 0, 1],
    ["loadBuffering", "wmo", "0: x == 1; 0: y := 1; 1: y == N; 1: x := 1", 1, 0],
  ])("%s", async (shape, strongest, text, relaxed, ordered) => {
    const { coverage } = await covered(text.replace("N", relaxed), "wmo");
    expect(coverage.shapes[shape]).toEqual({ tried: 1, relaxed: 1 });
    expect(coverage).toMatchObject({ strongest: { model: strongest }, byWitness: false });
    for (const model of ["wmo", "pow", "wsc"]) {
      const { coverage } = await covered(text.replace("N", ordered), model);
      expect(coverage.shapes[shape]).toEqual({ tried: 1, relaxed: 0 });
      expect(coverage.strongest).toEqual({ model: "sc", exact: true });
    }
  });

  test("the stalest load is named, in the log's time", async () => {
    const text = "0: x := 1 @ 10; 0: y == 0 @ 11; 1: y := 1 @ 5; 1: x == 0 @ 133";
    const { coverage } = await covered(text, "tso");
    expect(coverage.stalest).toEqual({
      age: 123,
      unit: "time",
      load: 3,
      missed: 0,
      loadLine: 4,
      missedLine: 1,
    });
  });

  test.each([
    "0: x := 1; 1: x := 1",
    "0: x := 0",
    "init x == 7; 0: x := 7",
    "0: x := ?",
    "0: x := -1; 0: x := -1",
    "0: M[0]:1 := 1; 1: M[0]:2 == 1",
  ])("values repeat in %s", async (text) => {
    expect((await covered(text, "sc")).coverage.byWitness).toBe(true);
  });

  test.each([
    ["0: x := 1; 1: x == 1", undefined],
    ["0: x := 1; 1: x == 0", "no load returns another thread's store"],
    ["0: x := 1; 1: sync; 3: x == 1", "threads 1, 2 are idle"],
    ["0: x := 1; 256: x == 1", undefined],
  ])("warnings of %s", async (text, warning) => {
    const { warnings } = await covered(text, "sc");
    expect(warnings).toEqual(warning && [expect.stringContaining(warning)]);
  });

  test("a run with no memory order says so", async () => {
    const text = "0: x := 1; 1: x == 1; 1: y := 1; 2: y == 1; 2: x == 0";
    const timed = text
      .replace(/(1: x == 1|2: y == 1)/g, "$1 @ 1:2")
      .replace(/(y := 1|x == 0)/g, "$1 @ 3:");
    const result = await covered(timed, "pow");
    expect(result).toMatchObject({
      verdict: "consistent",
      warnings: [expect.stringContaining("memory order")],
    });
    expect(result.coverage).toBeUndefined();
  });

  test("a sum adds the counts, and keeps the weakest model", async () => {
    const { coverage: first } = await covered("0: x := 1; 0: y == 0; 1: y := 1; 1: x == 0", "pso");
    const { coverage: second } = await covered("2: x := 1; 1: x == 1", "pso");
    const sum = [first, second, second].reduce(sumOfCoverage, undefined);
    expect(sum.threads.map(({ loads, foreignLoads }) => [loads, foreignLoads])).toEqual([
      [1, 0],
      [3, 2],
      [0, 0],
    ]);
    expect(sum).toMatchObject({
      addresses: { total: 4, shared: 2 },
      pairs: [{ from: 2, to: 1, loads: 2 }],
      shapes: { storeBuffering: { tried: 1, relaxed: 1 } },
      strongest: { model: "tso", exact: true },
    });
    expect([coverageWarnings(first).length, coverageWarnings(sum).length]).toEqual([1, 0]);
  });
});
