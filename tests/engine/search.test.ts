import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bufferedTrace, randomTrace } from "../../benchmarks/generate.js";
import { toHistory } from "../../src/history/from-input.js";
import { check, parseTraces, read, verify, write } from "../../src/index.js";
import { lower } from "../../src/decide/admit.js";
import { findSources } from "../../src/decide/sources.js";
import { findBlocks } from "../../src/engine/blocks.js";
import { restrict } from "../../src/engine/restrict.js";
import { finish } from "../../src/base/task.js";
import { saturateWsc } from "../../src/engine/saturation/wsc.js";
import { LearningSearch } from "../../src/engine/search/learning.js";
import { planByTime } from "../../src/engine/search/plan.js";
import { tacticsFor } from "../../src/engine/search/repertoire.js";
import { InPlannedOrder, WholeBlocks } from "../../src/engine/search/tactics.js";
import { Random } from "../../src/base/random.js";
import { refuteNearStall } from "../../src/decide/strategies/stalls.js";
import { refuted } from "../../src/decide/violation.js";
import { Run } from "../../src/engine/run.js";
import { Portfolio } from "../../src/engine/search/portfolio.js";
import { toSettings } from "../../src/engine/settings.js";
import { tangles } from "../support/histories.js";

async function problemOf(history, name) {
  return lower(history, name).problem(finish(findSources(history)));
}

/** Searches from random plans, and changes tactic at random moments. */
function searchErratically(problem, seed) {
  const random = new Random(seed);
  const blocks = findBlocks(problem);
  const randomTactic = () => {
    const times = new Int32Array(problem.size).map(() => random.below(1000));
    const Tactic = random.pick([InPlannedOrder, WholeBlocks]);
    return new Tactic(problem, blocks, planByTime(problem, blocks, times, times));
  };
  const search = new LearningSearch(problem, blocks, randomTactic());
  for (let steps = 20; !search.solved && !search.refuted; steps *= 2) {
    search.changeTactic(randomTactic(), random.below(20));
    search.advance(steps);
  }
  return search;
}

async function expectSameAsFrontierSearch(history, model, seed) {
  const problem = await problemOf(history, model);
  const search = searchErratically(problem, seed);
  const reference = await check(history, { model, strategy: "wsc+dbcop" });
  expect(search.solved ? "consistent" : "inconsistent").toBe(reference.verdict);
  if (search.solved) {
    const witness = [...search.schedule.order].filter((node) => node < history.length);
    expect(verify(history, { ...reference, witness })).toBe(true);
  } else {
    expect(searchErratically(restrict(problem, search.culprits()).problem, seed).refuted).toBe(
      true,
    );
  }
  return search.solved;
}

/** Moves some plain loads to a neighbouring value, which the generator's counters make an older one. */
function redirect(history, count, random) {
  const { kinds, readValues } = history.columns;
  for (let tries = 0; tries < count; tries++) {
    const id = random.below(history.length);
    if (kinds[id] === 1 && readValues[id] > 0) readValues[id]--;
  }
  return history;
}

describe("the verdict does not depend on the tactic", () => {
  test.each(["sc", "tso", "pso", "wmo"])("on %s runs with redirected loads", async (model) => {
    const verdicts = new Set();
    await fc.assert(
      fc.asyncProperty(fc.nat(), async (seed) => {
        const shape = { operations: 60, threads: 4, addresses: 3, atomics: 0.05, fences: 0.2 };
        const [history] = parseTraces(randomTrace({ ...shape, model, seed }));
        redirect(history, 4, new Random(seed));
        verdicts.add(await expectSameAsFrontierSearch(history, model, seed));
      }),
      { numRuns: 150 },
    );
    expect(verdicts.size).toBe(2);
  });

  test.each(["sc", "tso", "wmo"])(
    "when one of the repertoire works alone under %s",
    async (model) => {
      const verdicts = new Set();
      const property = fc.asyncProperty(fc.nat(), async (seed) => {
        const shape = { operations: 60, threads: 4, addresses: 3, atomics: 0.05, fences: 0.2 };
        const [history] = parseTraces(randomTrace({ ...shape, model, seed }));
        redirect(history, 4, new Random(seed));
        const { verdict } = await check(history, { model, strategy: "wsc+dbcop" });
        verdicts.add(verdict);
        const problem = await problemOf(history, model);
        const blocks = findBlocks(problem);
        for (const makeTactic of tacticsFor(problem, blocks)) {
          const search = new LearningSearch(problem, blocks, finish(makeTactic()));
          while (!search.solved && !search.refuted) search.advance(1000);
          expect(search.solved ? "consistent" : "inconsistent").toBe(verdict);
        }
      });
      await fc.assert(property);
      expect(verdicts.size).toBe(2);
    },
  );

  test("on tangles, which need clauses of many facts", async () => {
    const verdicts = new Set();
    await fc.assert(
      fc.asyncProperty(tangles({ addresses: 4, readers: 40 }), fc.nat(), async (input, seed) => {
        verdicts.add(await expectSameAsFrontierSearch(toHistory(input), "sc", seed));
      }),
    );
    expect(verdicts.size).toBe(2);
  });
});

describe("large histories", () => {
  test.each([
    { threads: 32, addresses: 32 },
    { threads: 16, addresses: 16, burst: 500 },
    { threads: 32, addresses: 1 },
    { threads: 32, addresses: 256, skew: 3, own: 0.99 },
    { threads: 256, addresses: 256 },
    { threads: 5000, addresses: 32, operations: 100_000 },
    { threads: 8, addresses: 8, reads: 0.05, atomics: 0.9 },
    { threads: 16, addresses: 4096, model: "tso" },
    { threads: 16, addresses: 4096, model: "pso", atomics: 0.05 },
    { threads: 32, addresses: 32, model: "wmo", fences: 0.05 },
  ])("get a witness: %o", async (shape) => {
    const [history] = parseTraces(randomTrace({ operations: 20_000, ...shape }));
    const result = await check(history, { model: shape.model });
    expect(result.verdict).toBe("consistent");
    expect(verify(history, result)).toBe(true);
  });

  test.each(["sc", "tso", "pso", "wmo"])("get a short cycle under %s", async (model) => {
    const shape = { operations: 100_000, threads: 16, addresses: 16, model, violationAt: 0.95 };
    const [history] = parseTraces(randomTrace(shape));
    const { violation } = await check(history, { model });
    expect(violation.kind).toBe("cycle");
    expect(violation.operations.length).toBeLessThan(1000);
  });

  test("are refuted by the search whenever saturation refutes them", async () => {
    const outcomes = new Set();
    for (let seed = 0; seed < 30; seed++) {
      const [history] = parseTraces(
        randomTrace({ operations: 3000, threads: 12, addresses: 6, seed }),
      );
      const result = await check(redirect(history, 4, new Random(seed)));
      const { consistent } = finish(saturateWsc(await problemOf(history, "sc")));
      outcomes.add(consistent);
      if (!consistent) expect(result.verdict).toBe("inconsistent");
      if (result.verdict === "consistent") expect(verify(history, result)).toBe(true);
    }
    expect(outcomes.size).toBe(2);
  });

  test("need no deep recursion when threads hand one value back and forth", async () => {
    const turns = (first) =>
      Array.from({ length: 50_000 }, (_, round) => 2 * round + first).flatMap((value) => [
        read("x", value),
        write("x", value + 1),
      ]);
    for (const model of ["sc", "wsc"]) {
      expect((await check([turns(1), turns(0)], { model })).verdict).toBe("consistent");
    }
  });
});

test("auto hands a tangle that stalls its search over to Z3", { tags: "sweep" }, async () => {
  const random = new Random(1);
  const [addresses, readers] = [70, 1000];
  const load = (address) => read(address % addresses, random.between(1, 2));
  const threads = [
    ...Array.from({ length: 2 * addresses }, (_, index) => [write(index >> 1, 1 + (index & 1))]),
    ...Array.from({ length: readers }, () => {
      const first = random.below(addresses);
      return [load(first), load(first + random.between(1, addresses - 1))];
    }),
  ];
  const result = await check(threads);
  expect(result.stats.timeMs.solver).toBeGreaterThan(0);
  const bySat = await check(threads, { strategy: "wsc+enum", solver: "sat" });
  expect(bySat.verdict).not.toBe("unknown");
  expect(result.verdict).toBe(bySat.verdict);
});

describe("stores that wait in deep buffers", () => {
  const shape = {
    operations: 20_000,
    threads: 32,
    addresses: 64,
    buffers: { depth: 32, drain: 0.1 },
    burst: 10,
  };

  test("are placed without a conflict in a log", async () => {
    const [history] = parseTraces(bufferedTrace({ ...shape, inTimeOrder: true }));
    const result = await check(history, { model: "tso" });
    expect([verify(history, result), result.verdict, result.stats.conflicts]).toEqual([
      true,
      "consistent",
      0,
    ]);
  });

  test.each(["tso", "pso"])("get a witness under %s when grouped by thread", async (model) => {
    const [history] = parseTraces(bufferedTrace(shape));
    const result = await check(history, { model });
    expect([result.verdict, verify(history, result)]).toEqual(["consistent", true]);
  });

  test("show a violation of sc near the place where the search stalls", async () => {
    const [history] = parseTraces(
      bufferedTrace({ ...shape, operations: 2000, threads: 8, addresses: 8 }),
    );
    const problem = await problemOf(history, "sc");
    const portfolio = finish(Portfolio.start(problem));
    finish(portfolio.work(() => false));
    const { refutation } = await refuteNearStall(
      problem,
      portfolio,
      24,
      new Run(history, toSettings()),
    );
    const result = {
      model: "sc",
      ...refuted(history, finish(findSources(history)), "saturation", refutation),
    };
    expect(verify(history, result)).toBe(true);
  });
});
