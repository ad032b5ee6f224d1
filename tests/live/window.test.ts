import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { OperationFeed } from "../../src/api/live/feeds.js";
import { LOG } from "../../src/decide/log/tuning.js";
import { LIVE } from "../../src/api/live/tuning.js";
import { check, checkLive, explain, formatTrace, verify } from "../../src/index.js";
import { runs } from "../support/runs.js";
import { randomLog } from "./logs.js";

// Small rounds make a log of a hundred operations forget most of itself.
const usual = { ...LIVE };
const { leastOperations } = LOG;
const small = { wholeOperations: 0, roundOperations: 8, lookAhead: 6, lookBack: 4, racePadding: 6 };
beforeAll(() => void Object.assign(LIVE, small));
afterAll(() => void Object.assign(LIVE, usual));

async function historyOf(log) {
  const feed = new OperationFeed();
  await feed.push(log);
  return (await feed.end())[0];
}

async function finalReport(input, options) {
  let last;
  for await (const report of checkLive(input, options)) last = report;
  expect(last.standing).toBe("final");
  return last;
}

function* inChunks(items, sizes) {
  for (let start = 0, turn = 0; start < items.length;)
    yield items.slice(start, (start += sizes[turn++ % sizes.length]));
}

const KINDS = {
  "unique values": {},
  "repeated values": { values: 3 },
  "many addresses": { addresses: 24, threads: 5 },
  "named sources": { values: 2, named: true },
  times: { times: true },
  "marks, pairs and dependencies": { details: true },
  widths: { details: true, widths: true, addresses: 2 },
  masks: { details: true, widths: "masked", addresses: 2 },
  "unknown values": { unknowns: true, widths: true, addresses: 2 },
};

describe.each(Object.entries(KINDS))("a log with %s", (_, shape) => {
  test("gets the verdict of a check in one piece, wherever it is cut", async () => {
    const counts = { consistent: 0, inconsistent: 0, unknown: 0 };
    const settings = fc.record({
      model: fc.constantFrom("sc", "tso", "pso", "wmo", "rvwmo", "armv8"),
      window: fc.integer({ min: 1, max: 5 }),
      realTime: fc.boolean().map((chosen) => chosen && shape.times === true),
      initial: fc.constantFrom("zero", "zero", "unknown"),
    });
    const sizes = fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(
      fc.nat(),
      fc.nat(4),
      settings,
      sizes,
      fc.boolean(),
      async (seed, delay, options, cuts, asText) => {
        // Rounds this short would never get the follower.
        LOG.leastOperations = seed % 2 ? 0 : leastOperations;
        const log = randomLog(seed, { length: 120, delay, ...shape });
        const history = await historyOf(log);
        const input =
          asText && !shape.named
            ? inChunks(
                formatTrace(history, "axe"),
                cuts.map((size) => 9 * size),
              )
            : inChunks(log, cuts);
        const { result } = await finalReport(input, options);
        counts[result.verdict]++;
        expect(result.stats.operations).toBe(log.length);
        LOG.leastOperations = leastOperations;
        if (result.verdict !== "unknown")
          expect(result.verdict).toBe((await check(history, options)).verdict);
      },
    );
    await fc.assert(property, { ...runs(50, 20), endOnFailure: true });
    expect(Math.min(counts.consistent, counts.inconsistent)).toBeGreaterThan(counts.unknown);
  });
});

const idle = (count, from) =>
  Array.from({ length: count }, (_, at) => ({
    thread: 9,
    kind: "write",
    addr: "idle",
    value: from + at,
  }));
const store = (thread, addr, value) => ({ thread, kind: "write", addr, value });
const load = (thread, addr, value) => ({ thread, kind: "read", addr, value });
const verdictOf = async (log, options) =>
  (await finalReport(log, { window: 4, ...options })).result.verdict;

test.each([1, 2])("a race behind the window may still end with %i", async (value) => {
  const log = [store(0, "x", 1), store(1, "x", 2), ...idle(300, 1), load(2, "x", value)];
  expect(await verdictOf(log)).toBe("consistent");
});

describe("a race behind the window, in a trace with details", () => {
  const wide = (operations, width = 4) => operations.map((operation) => ({ width, ...operation }));
  const far = wide(idle(300, 1)).map((operation) => ({ ...operation, addr: 64 }));
  const race = wide([store(0, 8, 0x1111), { ...store(1, 8, 0x2222), release: true }]);

  test.each([
    ["a word", 8, 4, 0x1111],
    ["the other word", 8, 4, 0x2222],
    ["a byte", 9, 1, 0x11],
    ["the other byte", 9, 1, 0x22],
  ])("may end with a load of %s", async (_, address, width, value) => {
    const log = [...race, ...far, ...wide([load(2, address, value)], width)];
    for (const model of ["sc", "rvwmo", "armv8"])
      expect(await verdictOf(log, { model })).toBe("consistent");
  });

  test("cannot end with a byte of each store", async () => {
    const [first, second] = wide([load(2, 8, 0x11), load(2, 9, 0x22)], 1);
    expect(await verdictOf([...race, ...far, first, ...far, second])).not.toBe("consistent");
  });

  test("keeps the order that a partial fence gives", async () => {
    const fence = (thread) => ({ thread, kind: "fence", pred: "w", succ: "w" });
    const [x1, y2, y1, x2] = wide([store(0, 0, 1), store(1, 4, 2), store(0, 4, 1), store(1, 0, 2)]);
    const ending = [...far, ...wide([load(2, 0, 1), load(2, 4, 2)])];
    const options = { model: "rvwmo", window: 6 };
    expect(await verdictOf([x1, y2, y1, x2, ...ending], options)).toBe("consistent");
    const fenced = [x1, y2, fence(0), fence(1), y1, x2, ...ending];
    expect(await verdictOf(fenced, options)).not.toBe("consistent");
  });
});

test.each(["", ":4"])("an init line may not follow a forgotten load of M[8]%s", async (width) => {
  const lines = [
    `0: M[8]${width} == 0`,
    ...idle(200, 1).map(({ value }) => `1: M[64] := ${value}`),
  ];
  const late = [...lines, `init M[8]${width} == 5`].map((line) => `${line}\n`);
  await expect(finalReport(late, { window: 4 })).rejects.toThrow(/must come before the accesses/);
});

test("the choice in one forgotten race binds another, and the loads that show it are too far apart to tell", async () => {
  const races = [store(0, "x", 1), store(1, "y", 2), store(0, "y", 1), store(1, "x", 2)];
  const ending = (x, y) => [
    ...races,
    ...idle(200, 1),
    load(2, "x", x),
    ...idle(200, 201),
    load(2, "y", y),
  ];
  for (const [x, y] of [
    [1, 1],
    [2, 1],
    [2, 2],
  ])
    expect(await verdictOf(ending(x, y))).toBe("consistent");
  expect(await verdictOf(ending(1, 2))).toBe("unknown");
});

test("a late violation is certain before the end, has its lines, and its proof verifies", async () => {
  const log = [
    ...idle(300, 1),
    store(0, "x", 1),
    ...idle(6, 301),
    load(1, "x", 0),
    ...idle(300, 307),
  ];
  const text = formatTrace(await historyOf(log), "axe").replace(/^#.*\n/, "");
  const reports = [];
  for await (const report of checkLive(inChunks(text, [100]), { window: 4 })) reports.push(report);
  expect(reports.map(({ standing }) => standing)).toEqual(["certain", "final"]);
  const { history, ids } = reports[1];
  expect(history.length).toBeLessThan(100);
  const explained = await explain(history, { window: 4 });
  expect(explained.core.map((id) => [ids[id], history.line(id)])).toEqual([
    [300, 301],
    [307, 308],
  ]);
  expect(verify(history, explained)).toBe(true);
});

test("a final value is held to the stores that the window leaves visible", async () => {
  const text = formatTrace(
    await historyOf([store(0, "x", 1), ...idle(6, 1), store(1, "x", 2), ...idle(200, 7)]),
    "axe",
  );
  const ending = (value) => inChunks(text.replace("check", `final M[x] == ${value}`), [50]);
  expect(await verdictOf(ending(2))).toBe("consistent");
  expect(await verdictOf(ending(1))).toBe("inconsistent");
});
