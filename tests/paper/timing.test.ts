import { describe, expect, test } from "vitest";
import { spreadOf } from "../../src/api/compare-timing.js";
import { compare, comparisonSvg, InputError } from "../../src/index.js";
import { comparisonPlots } from "../../src/report/comparison-plots.js";
import { groupsBy } from "../../src/report/comparison-sizes.js";
import { summaryText } from "../../src/report/comparison.js";
import { fixtureTraces } from "./histories.js";

const [figure1a] = fixtureTraces("paper");

/** Has a letter for each run: "w" if it saturated, as wsc+dbcop does, and "d" for dbcop. */
async function comparedWithOrder(history, options) {
  let stages = "";
  const onProgress = ({ stage }) => (stages += `${stage} `);
  const { runs } = await compare(history, {
    strategies: ["dbcop", "wsc+dbcop"],
    onProgress,
    ...options,
  });
  const order = stages.match(/(prepare )+((saturation|search) )+/g);
  return { runs, order: order.map((run) => (run.includes("saturation") ? "w" : "d")).join("") };
}

test("each strategy is warmed up, and the timed runs take turns at going first", async () => {
  const first = await comparedWithOrder(figure1a, { repeat: 3 });
  expect(first.order).toMatch(/^dd+ww+dwwddw$/);
  const { order, runs } = await comparedWithOrder(figure1a, { repeat: 4 });
  expect(order).toBe("dw" + "dwwddwwd");
  for (const { netMs } of runs) {
    const [min, low, high, max] = netMs.samples.toSorted((left, right) => left - right);
    expect(netMs).toMatchObject({ min, max, median: expect.closeTo((low + high) / 2) });
  }
});

test("a strategy that gives up has no times", async () => {
  const { runs } = await compare(figure1a, { strategies: ["dbcop"], timeoutMs: 0, repeat: 1e6 });
  expect(runs[0]).toMatchObject({ verdict: "unknown", reason: "timeout" });
  expect(runs[0].netMs).toBeUndefined();
});

test("quartiles lie between the values", () => {
  expect(Object.values(spreadOf([10, 2, 1, 3]))).toEqual([1, 1.75, 2.5, 4.75, 10]);
  expect(Object.values(spreadOf([7]))).toEqual([7, 7, 7, 7, 7]);
});

describe("a summary", () => {
  /** With no samples, the strategy gave up after 10 s. */
  function comparison(operations, threads, samples) {
    const netMs = samples && { ...spreadOf(samples), samples };
    const total = netMs?.median ?? 10_000;
    const timeMs = { prepare: 0, saturation: 0, search: total, solverStart: 0, solver: 0, total };
    const stats = { operations, threads, timeMs, openPairs: 0, states: 0, conflicts: 0 };
    const verdict = samples ? "consistent" : "unknown";
    return { model: "sc", verdict, runs: [{ strategy: "dbcop", verdict, stats, netMs }] };
  }
  const comparisons = [
    comparison(200, 4, [1, 2, 3]),
    comparison(200, 8, [4, 5, 6]),
    comparison(200, 8),
    comparison(800, 16),
  ];

  test("counts and marks timeouts, and keeps them out of every figure", () => {
    const text = summaryText(comparisons).replace(/ +/g, " ");
    expect(text).toContain(" 200 dbcop * 3 1 3.50 2.25-4.75\n 800 dbcop * 1 1 - -\n");
    expect(text).toContain(" 4 dbcop 1 0 2.00 1.50-2.50\n 8 dbcop * 2 1 5.00 4.50-5.50\n");
    expect(text).toContain(" dbcop * 0 - 7.00 - 7.00 -\n");
    expect(text).toContain("* The strategy gave up");
  });

  test("plots the same, and the traces solved", () => {
    const [byOperations, , cactus] = comparisonPlots(comparisons);
    expect(byOperations.points).toEqual([
      { series: "dbcop", x: 200, y: 3.5, low: 2.25, high: 4.75, flagged: true, note: "1/3" },
      { series: "dbcop", x: 800, flagged: true, note: "1/1" },
    ]);
    const steps = cactus.points.filter(({ plain }) => !plain).map(({ x, y }) => `${y} by ${x} ms`);
    expect(steps).toEqual(["1 by 2 ms", "2 by 5 ms"]);
  });

  test("rounds sizes only where there are many", () => {
    const sizesOf = (lengths) =>
      groupsBy(
        "operations",
        lengths.map((length) => comparison(length, 4, [1])),
      ).groups.map(({ size }) => size);
    expect(sizesOf([1250, 198])).toEqual([198, 1250]);
    expect(sizesOf(Array.from({ length: 30 }, (_, step) => 100 + 10 * step))).toEqual([
      100, 200, 300, 400,
    ]);
  });
});

test("the library draws the plots of the command", { tags: "sweep" }, async () => {
  const svg = await comparisonSvg([await compare(figure1a, { strategies: ["dbcop"] })]);
  expect(svg).toMatch(/^<svg[^]*Time by operations[^]*Time by threads[^]*Of 1 trace, under sc/);
  expect(svg).toContain(">dbcop<");
  await expect(comparisonSvg([])).rejects.toThrow(InputError);
});
