import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { simulate, tableProtocol } from "../../src/simulator/index.js";
import { mesi } from "../../src/simulator/tables/mesi.js";
import { mi } from "../../src/simulator/tables/mi.js";
import { moesi } from "../../src/simulator/tables/moesi.js";
import { scaled } from "../support/runs.js";

const SEEDS = scaled(200);
const CORES = ["sc", "tso", "pso"];
const SMALL = { threads: 3, ops: 40, locations: 4 };
const SHAPES = [
  SMALL,
  {},
  { threads: 5, ops: 30, locations: 3, lineWords: 1, atomics: 10, fences: 5 },
  { threads: 4, ops: 40, locations: 12, lineWords: 4, cacheLines: 1, stores: 30 },
  { threads: 2, ops: 60, locations: 6, cacheLines: 2, atomics: 5, timestamps: true },
];

async function verdictOf(options, otherModel = undefined) {
  const { history, model } = simulate(options);
  return (await check(history, { model: otherModel ?? model })).verdict;
}

async function violations(runs, options, otherModel = undefined) {
  let count = 0;
  for (let seed = 1; seed <= runs; seed++) {
    if ((await verdictOf({ ...options, seed }, otherModel)) === "inconsistent") count++;
  }
  return count;
}

describe.each([mi, mesi, moesi])("$name", (tables) => {
  const protocol = tables.name;

  test.each(CORES)("keeps the model of the %s core", { timeout: 0 }, async (core) => {
    for (let seed = 1; seed <= SEEDS; seed++) {
      const options = { protocol, core, seed, ...SHAPES[seed % SHAPES.length] };
      expect(await verdictOf(options), JSON.stringify(options)).toBe("consistent");
    }
  });

  test("takes every transition of its tables", () => {
    const cells = tableProtocol(tables).cells();
    const reached = new Set();
    expect(cells.length).toBeGreaterThan(15);
    for (let seed = 1; seed <= 3000 && reached.size < cells.length; seed++) {
      simulate({ protocol, core: "pso", seed, threads: 5, locations: 4, stores: 30 }, { reached });
    }
    expect([...reached].sort()).toEqual(cells.sort());
  });

  // At 5% of runs, the chance that 300 runs miss a fault is two in ten million.
  test.each(Object.keys(tables.faults))(
    "shows %s in over 5% of runs",
    { tags: "sweep" },
    async (fault) => {
      expect(await violations(200, { protocol, fault, ...SMALL })).toBeGreaterThan(10);
    },
  );

  test("lets the tso and pso cores show what the next stronger model forbids", async () => {
    expect(await violations(10, { protocol, core: "tso" }, "sc")).toBeGreaterThan(0);
    expect(await violations(10, { protocol, core: "pso" }, "tso")).toBeGreaterThan(0);
  });

  test("finishes with any options, and is consistent unless it has a fault", async () => {
    const upTo = (max) => fc.integer({ min: 1, max });
    const anyOptions = fc.record({
      machine: fc.constantFrom(
        ...CORES.map((core) => ({ core })),
        { core: "tso", greedy: "history" },
        { core: "tso", greedy: "write-buffer" },
      ),
      fault: fc.option(fc.constantFrom(...Object.keys(tables.faults)), { nil: undefined, freq: 2 }),
      threads: upTo(7),
      ops: upTo(25),
      locations: upTo(10),
      cacheLines: upTo(3),
      lineWords: upTo(4),
      stores: fc.nat(100),
      fences: fc.nat(20),
      atomics: fc.nat(40),
      timestamps: fc.boolean(),
      seed: fc.maxSafeNat(),
    });
    await fc.assert(
      fc.asyncProperty(anyOptions, async ({ machine, ...options }) => {
        const { history, model } = simulate({ protocol, ...machine, ...options });
        expect(history.length).toBe(options.threads * options.ops);
        if (!options.fault) expect((await check(history, { model })).verdict).toBe("consistent");
      }),
    );
  });
});

test("redirected reads make violations", async () => {
  expect(await violations(40, { protocol: "mesi", redirect: 1, ...SMALL })).toBeGreaterThan(10);
});

describe.each(["history", "write-buffer"])("Greedy Coherence by %s", (greedy) => {
  test.each(["mi", "mesi", "moesi"])("keeps %s within tso", { timeout: 0 }, async (protocol) => {
    for (let seed = 1; seed <= SEEDS / 5; seed++) {
      const options = { protocol, core: "tso", greedy, seed, ...SHAPES[seed % SHAPES.length] };
      expect(await verdictOf(options), JSON.stringify(options)).toBe("consistent");
    }
  });

  test("prevents store buffering between cold caches", async () => {
    const program = (own) => [
      { kind: "write", addr: own },
      { kind: "read", addr: 1 - own },
    ];
    const protocol = { ...tableProtocol(moesi), client: () => [program(0), program(1)] };
    const options = { protocol, core: "tso", threads: 2, lineWords: 1 };
    expect(await violations(100, options, "sc")).toBeGreaterThan(20);
    expect(await violations(100, { ...options, greedy }, "sc")).toBe(0);
  });

  test("prevents most violations under heavy sharing", async () => {
    const options = { protocol: "moesi", core: "tso" };
    expect(await violations(30, options, "sc")).toBeGreaterThan(25);
    expect(await violations(30, { ...options, greedy }, "sc")).toBeLessThan(15);
  });

  test("does not delay sharing among readers", () => {
    const options = { protocol: "mesi", core: "tso", stores: 0 };
    expect(simulate({ ...options, greedy }).cycles).toBe(simulate(options).cycles);
  });
});
