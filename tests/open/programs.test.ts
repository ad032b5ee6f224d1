import { describe, expect, test } from "vitest";
import { smallValueTrace, spinLockTrace } from "../../benchmarks/repeated-programs.js";
import { finish } from "../../src/base/task.js";
import { lower } from "../../src/decide/admit.js";
import { narrow } from "../../src/decide/open/narrow.js";
import { findSources } from "../../src/decide/sources.js";
import { check, InputError, parseTraces, read, verify, write } from "../../src/index.js";
import { hardCases } from "../solvers/support.js";

const parse = (text) => parseTraces(text)[0];

async function expectWitness(history, options) {
  const result = await check(history, options);
  expect(result.verdict).toBe("consistent");
  expect(verify(history, result)).toBe(true);
  return result;
}

describe.each([
  { model: "sc" },
  { model: "sc", testFirst: true, counter: true },
  { model: "tso", buffered: true, testFirst: true },
  { model: "wmo", buffered: true, counter: true },
])("a spin lock of 2,000 operations: %j", ({ model, ...shape }) => {
  const trace = (fault) => parse(spinLockTrace({ operations: 2000, ...shape, fault }));

  test("has a witness, found without a solver", async () => {
    const { stats } = await expectWitness(trace(), { model });
    expect(stats.timeMs.solverStart).toBe(0);
  });

  test("cannot be found held after its last release", { tags: "sweep" }, async () => {
    const { verdict, violation } = await check(trace("phantom-holder"), { model });
    expect(verdict).toBe("inconsistent");
    expect(violation.operations.length).toBeGreaterThan(0);
  });
});

describe("a long trace of many threads with a store of 0 here and there", () => {
  const shape = { threads: 16, addresses: 16, values: 1, repeats: 0.005 };

  test("needs no search over states", async () => {
    const { stats } = await expectWitness(parse(smallValueTrace({ operations: 24_000, ...shape })));
    expect(stats.states).toBe(0);
  });

  test("is refuted by a load of a 0 that is overwritten", async () => {
    // Whichever store of 0 the last load returns, thread 19 has seen it overwritten by 7.
    const ending = `
      17: M[100] := 5\n17: M[100] := 0\n17: M[101] := 1
      18: M[100] := 6\n18: M[100] := 0\n18: M[102] := 1
      19: M[101] == 1\n19: M[102] == 1\n19: M[100] := 7\n19: M[100] == 0\n`;
    const history = parse(smallValueTrace({ operations: 24_000, ...shape }) + ending);
    const { violation } = await check(history);
    expect(violation.kind).toBe("forbidden-value");
    expect(violation.operations).toContain(history.length - 1);
  });
});

test("two threads that race on two values are decided under a weak model", async () => {
  const shape = { operations: 2000, threads: 2, addresses: 4, values: 2, buffered: true };
  await expectWitness(parse(smallValueTrace(shape)), { model: "pso" });
});

test(
  "hard histories stay decided when each of their stores is made twice",
  { tags: "sweep" },
  async () => {
    for (const { history, expected } of hardCases.slice(0, 4)) {
      const threads = [];
      for (let id = 0; id < history.length; id++) {
        const operation = history.operation(id);
        const copies = operation.kind === "write" ? [operation, operation] : [operation];
        (threads[history.thread(id)] ??= []).push(...copies);
      }
      const options = { strategy: "wsc+enum", solver: "z3" };
      const results = [await check(threads), await check(threads, options)];
      // A second store only adds orders.
      if (expected === "consistent") expect(results[0].verdict).toBe("consistent");
      expect(results[0].verdict).not.toBe("unknown");
      expect(results[1].verdict).toBe(results[0].verdict);
    }
  },
);

test("a timeout ends a search that has no end in sight", async () => {
  const history = parse(
    smallValueTrace({ operations: 8000, threads: 8, addresses: 16, values: 4 }),
  );
  const result = await check(history, { timeoutMs: 300 });
  expect(result).toMatchObject({ verdict: "unknown", reason: "timeout" });
});

describe("what a violation says", () => {
  test("a value that is overwritten on every path", async () => {
    const { violation } = await check([
      [write("x", 1), write("x", 1), write("x", 2), read("x", 1)],
    ]);
    expect(violation).toEqual({
      kind: "forbidden-value",
      message:
        "operation 3 loads 1 at M[x], but every store of that value is overwritten by then or comes later",
      operations: [2, 3],
      suspect: 3,
    });
  });

  test("a final value that is overwritten", async () => {
    const threads = [[write("x", 1), write("x", 1), write("x", 2)]];
    const { violation } = await check({ threads, final: { x: 1 } });
    expect(violation.message).toBe(
      "the final value is 1 at M[x], but every store of it is overwritten",
    );
  });

  test("a cycle that no repeated value takes part in stays a cycle", async () => {
    const { violation } = await check([
      [write("x", 1), read("y", 0), write("z", 0)],
      [write("y", 1), read("x", 0), read("z", 0)],
    ]);
    expect(violation).toMatchObject({ kind: "cycle", operations: [0, 1, 3, 4] });
  });
});

test.each(["ccm+enum", "dbcop", "wsc+dbcop"])("%s names both stores", async (strategy) => {
  const history = parse("0: M[0] := 1\n1: M[0] := 1\n2: M[0] == 1\n");
  const error = await check(history, { strategy }).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(`the strategy ${strategy} needs unique values`);
  expect(error.message).toContain("both line 1 and line 2");
});

test(
  "narrowing holds when the clocks cover the threads a band at a time",
  { tags: "sweep" },
  async () => {
    // Threads that store to words of their own add chains until one band cannot hold them all.
    const idle = Array.from({ length: 2200 }, (_, index) => [write(`idle${index}`, 1)]);
    const storing = [[write("x", 1), write("x", 2), write("go", 1)], ...idle];
    const ending = (...last) => [...storing, [read("go", 1), write("x", 1), ...last]];
    const watcher = [read("done", 1), read("x", 1)];
    const options = { strategy: "wsc+enum", solver: "sat" };
    await expectWitness([...ending(write("done", 1)), watcher], options);
    const { violation } = await check(
      [...ending(write("x", 3), write("done", 1)), watcher],
      options,
    );
    expect(violation.kind).toBe("forbidden-value");
  },
);

test("narrowing puts the acquisitions of a lock in a row, since each uses up a release", () => {
  const history = parse(spinLockTrace({ operations: 300, threads: 4, counter: true }));
  const { sources } = finish(narrow(lower(history, "sc"), finish(findSources(history))));
  expect(sources.openReads.length).toBeGreaterThan(0);
  expect(sources.openReads.filter((id) => history.operation(id).old === 0)).toEqual([]);
});
