import fc from "fast-check";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { explainBriefly } from "../../src/explain/explain.js";
import { check, explain, InputError, parseTraces, render, verify } from "../../src/index.js";
import { seqcheck } from "../support/cli.js";
import { fixture } from "../support/paths.js";
import { roundTrip, trace } from "./support.js";

const RVWMO = { model: "rvwmo" };
const pathOf = (name) => fixture("rtl", `${name}.log.gz`);
const logOf = (name) => parseTraces(gunzipSync(readFileSync(pathOf(name))))[0];
const linesOf = (history, ids) => ids.map((id) => history.line(id));

describe("a stale load", () => {
  const LEAD =
    "line 5606 (thread 0, cycle 27865, pc=40000300) misses the store of line 5567, 123 cycles old";

  test("leads the explanation, in the words of the log", async () => {
    const history = logOf("stale-fill");
    const result = await explain(history, RVWMO);
    expect(result.stale).toEqual([
      { load: 5605, missed: 5566, age: 123 },
      { load: 5595, missed: 5589, age: 12 },
    ]);
    for (const format of ["text", "html", "dot"]) {
      const shown = render(history, result, format);
      expect(shown).toContain(`Likely suspect: ${LEAD}`);
      expect(shown).toMatch(/:= 0xc480e36a @ 27672[^]*pc=40000af0/);
    }
  });

  test("is quoted in JSON, from a pipe too", () => {
    const input = readFileSync(pathOf("stale-fill"));
    const { stdout } = seqcheck(["check", "-", "--model", "rvwmo", "--json"], { input });
    const { stale, lines } = JSON.parse(stdout);
    expect(lines.find(({ id }) => id === stale[0].load)).toEqual({
      id: 5605,
      line: 5606,
      thread: 0,
      text: "M[0x40080080]:4 == 0xc480e36a",
      request: 27865,
      comment: "pc=40000300",
    });
  });

  test("has its age in operations where there are no times", async () => {
    const history = trace("0: v0 := 1 | 1: v1 := 1 | 0: v1 == 0 | 2: v2 := 1 | 1: v0 == 0");
    const result = await explain(history);
    expect(result.stale).toEqual([
      { load: 4, missed: 0, age: 4 },
      { load: 2, missed: 1, age: 1 },
    ]);
    expect(render(history, result)).toContain("misses the store of line 1, 4 operations old");
  });

  test("is the one that goes back in the order of the log", async () => {
    const history = trace(
      "1: v0 := 1 | 2: v0 := 2 | 0: v0 == 2 | 0: v0 == 1 | 0: v0 == 2 | 1: sync",
    );
    expect((await explain(history)).stale).toEqual([{ load: 3, missed: 1, age: 2 }]);
  });

  test("keeps its comment as text", async () => {
    const history = trace('0: v0 := 1 @ 1 | 0: v0 == 0 @ 2 # <b>"\\N\x1b');
    const result = await explain(history);
    expect(render(history, result)).toContain('cycle 2, <b>"\\N\\x1b)');
    expect(render(history, result, "html")).not.toContain('<b>"');
    expect(render(history, result, "dot")).toContain('cycle 2, <b>\\"\\\\N\\\\x1b)');
  });
});

describe("a torn value", () => {
  test.each([
    ["byte-enable", [1162, 1178, 1205]],
    ["byte-enable.commits", [2366, 2387, 2430]],
  ])("of %s has the stores of its bytes", { tags: "sweep" }, async (name, lines) => {
    const history = logOf(name);
    const result = await explain(history, RVWMO);
    const [wide, narrow, load] = result.core;
    expect(linesOf(history, result.core)).toEqual(lines);
    expect(result).toMatchObject({
      pattern: "torn value",
      byteSources: { load, from: [wide, wide, narrow, wide] },
      stale: [{ load, missed: narrow }],
    });
    expect(verify(history, roundTrip(result))).toBe(true);
    expect(render(history, result)).toMatch(
      /bytes 0, 1 and 3 \(0xc3__0463\)[^]*byte 2 \(0x__31____/,
    );
    expect(render(history, result) + result.violation.message).not.toContain("init");
  });

  test.each([
    ["0: M[0]:4 := 0x11223344 | 1: M[0]:4 := 0x55667788 | 2: M[0]:4 == 0x11227788", [1, 1, 0, 0]],
    ["0: M[2]:2 := 0x1122 | 1: M[0]:4 == 0x220000", ["init", "init", 0, "init"]],
    [
      "0: M[0]:4 := 0x11223344 | 0: M[0]:1 := 0x55 | 0: M[0]:4 == 0xaabbcc55",
      [1, null, null, null],
    ],
  ])("is found in %s", async (text, from) => {
    const result = await explain(trace(text), RVWMO);
    expect(result).toMatchObject({ pattern: "torn value", byteSources: { from } });
  });

  test("is not one whose other bytes memory may have started with", async () => {
    const history = trace("0: M[0]:1 := 0x55 | 0: M[0]:4 == 0xaabbcc55");
    const result = await explain(history, RVWMO);
    expect(result).toMatchObject({ pattern: "value from nowhere", core: [0, 1] });
    expect(render(history, result)).toMatch(/"init[^]*bytes 1, 2 and 3[^]*line 1 /);
  });

  test("is not an old value whose bytes newer stores have by chance", async () => {
    const stores = "0: M[0]:2 := 0x100 | 0: M[0]:2 := 0x101 | 0: M[0]:2 := 0x200";
    expect((await explain(trace(`${stores} | 0: M[0]:2 == 0x100`))).pattern).toBe("lost store");
  });
});

/** Threads take turns at a lock and a counter, while the next one spins. */
function lockedCounter(turns, threads, staleTurns) {
  return Array.from({ length: turns }, (_, turn) => {
    const [owner, next] = [turn % threads, (turn + 1) % threads];
    const isStale = staleTurns.includes(turn);
    return [
      `${owner}: { M[0]:4 == 0; M[0]:4 := 1 }`,
      `${next}: M[0]:4 == 1`,
      `${owner}: M[8]:4 == ${isStale ? turn - 1 : turn} # ${isStale ? "stale" : ""} pc=10${owner}`,
      `${owner}: M[8]:4 := ${turn + 1}`,
      `${owner}: M[0]:4 := 0`,
    ];
  }).flat();
}

test(
  "among repeated values, the planted load is shown with the lock that orders it",
  { tags: "sweep" },
  () => {
    const cases = fc.tuple(fc.integer({ min: 2, max: 5 }), fc.integer({ min: 45, max: 95 }));
    const property = fc.asyncProperty(cases, async ([threads, turn]) => {
      const history = trace(lockedCounter(100, threads, [turn]).join("\n"));
      const result = await check(history, { model: "tso" });
      const { stale, localCore, outline } = await explainBriefly(history, result);
      expect(stale).toEqual([{ load: 5 * turn + 2, missed: 5 * turn - 2, age: 4 }]);
      expect(outline.chain.map(({ to }) => to)).toEqual([5 * turn - 1, 5 * turn, 5 * turn + 2]);
      expect(localCore.operations.length).toBeLessThanOrEqual(10);
    });
    return fc.assert(property, { numRuns: 3 });
  },
);

test(
  "the core behind a busy lock has the acquire before the release",
  { tags: "sweep" },
  async () => {
    const lines = lockedCounter(3000, 3, [2700]);
    const history = trace(lines.join("\n"));
    const { core, localCore } = await explainBriefly(
      history,
      await check(history, { model: "tso" }),
    );
    expect(core.map((id) => id - 5 * 2700)).toEqual([-7, -5, -3, -2, -1, 0, 2]);
    expect(localCore.operations).toEqual(core.toSpliced(1, 1));
    const alone = trace(core.map((id) => lines[id]).join("\n"));
    expect((await check(alone, { model: "tso" })).verdict).toBe("inconsistent");
  },
);

test("a store-conditional that should have failed leads the explanation", async () => {
  const history = trace(
    "0: M[0] == 0 @ 10 | 1: M[0] := 1 @ 12 | 0: M[0] := 2 pair ^1 @ 15 # pc=40 | 1: M[0] == 2 @ 20",
  );
  expect(render(history, await explain(history, RVWMO))).toContain(
    "Likely suspect: line 3 (thread 0, cycle 15, pc=40) succeeds in spite of the store of line 2.",
  );
});

test.each([
  ["an atomic", (old) => `1: { M[0]:4 == ${old}; M[0]:4 := 0x7f000000 }`],
  ["a reservation", (old) => `1: M[0]:4 == ${old} | 1: M[0]:4 := 0x7f000000 pair ^1`],
])("%s that is broken late in a chain has a small core", { tags: "sweep" }, async (_, broken) => {
  const chain = Array.from(
    { length: 300 },
    (_, value) => `${value % 3}: { M[0]:4 == ${value}; M[0]:4 := ${value + 1} }`,
  );
  const history = trace([...chain, broken(299), "0: M[1]:1 == 0"].join("\n"));
  const result = await explain(history, RVWMO);
  expect(result).toMatchObject({ pattern: "broken atomicity", minimal: true });
  expect(result.core.slice(0, 3)).toEqual([298, 299, 300]);
  expect(result.core.length).toBeLessThanOrEqual(4);
  const shrunk = seqcheck(["shrink", "-", "--model", "rvwmo"], {
    input: `${chain.join("\n")}\n${broken(299).replace(" | ", "\n")}`,
  });
  const [core] = parseTraces(shrunk.stdout);
  expect([core.length, (await check(core, RVWMO)).verdict]).toEqual([
    result.core.length,
    "inconsistent",
  ]);
});

describe("going on after the first violation", () => {
  test("finds each planted load once", { tags: "sweep" }, async () => {
    const history = trace(lockedCounter(200, 3, [50, 110, 171]).join("\n"));
    const { stale, others } = await explain(history, { model: "tso", keepGoing: true });
    const loads = [stale[0], ...others.violations].map(({ load }) => load);
    expect(loads.sort()).toEqual([252, 552, 857]);
    expect(others.complete).toBe(true);
    for (const { load, pc } of others.violations) expect(pc).toBe(`10${history.thread(load)}`);
  });

  test("groups them by pattern and pc", () => {
    const { stdout } = seqcheck(["check", pathOf("amo-acquire"), "--model=rvwmo", "--keep-going"]);
    expect(stdout).toMatch(/3 more violations; .*\n.*\n +3 +lost store +pc=4000020c +line \d+, /);
  });

  test("says so when it cannot", async () => {
    const history = trace("0: v0 := 1 | final v0 == 2");
    const { others } = await explain(history, { keepGoing: true });
    expect(others).toEqual({ violations: [], complete: false });
    await expect(explain(history, { keepGoing: 3 })).rejects.toThrow(InputError);
    expect(seqcheck(["check", "-", "--keep-going", "--bail"], { input: "" }).status).toBe(2);
  });
});
