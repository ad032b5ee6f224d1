import { describe, expect, test } from "vitest";
import { explore } from "../../src/explore/index.js";
import { check, explorationHtml, explorationText } from "../../src/index.js";

const WEAKEST = ["wmo", "rvwmo", "armv8"];

const messagePassing = (storeOptions, loadOptions, dataOptions) => ({
  initial: { flag: 0 },
  threads: [
    function* (m) {
      yield* m.store("data", 42);
      yield* m.store("flag", 1, storeOptions);
    },
    function* (m) {
      yield* m.until("flag", (value) => value === 1, loadOptions);
      return yield* m.load("data", dataOptions);
    },
  ],
  check: (returns) => returns[1] === 42,
});

/** Each thread loads one address and then does something to the other. */
const crosswise = (then, initial) => ({
  initial,
  threads: ["xy", "yx"].map(
    ([from, to]) =>
      function* (m) {
        const value = yield* m.load(from);
        yield* then(m, to, value, from);
        return value;
      },
  ),
});

const outcomesOf = async (program, model) =>
  (await explore(program, { model })).outcomes.map((returns) => returns.join(""));
const alone = (thread) => explore({ threads: [thread] });

describe("a failure", () => {
  test("has a History that the model allows and a stronger one does not", async () => {
    const result = await explore(messagePassing(), { model: "pso" });
    expect(result).toMatchObject({ verdict: "fails", reason: "check", returns: [undefined, 0] });
    expect((await check(result.counterexample, { model: "pso" })).verdict).toBe("consistent");
    expect((await check(result.counterexample, { model: "tso" })).verdict).toBe("inconsistent");
  });

  test("is told with the program's names and lines", async () => {
    const result = await explore(messagePassing(), { model: "pso" });
    expect(
      explorationText(result)
        .replace(/ *explore\.test\.ts:\d+/g, " @")
        .split("\n"),
    ).toEqual([
      "fails under pso",
      "  check fails on the returns [undefined, 0]",
      "",
      "A run that fails, in the order in which memory sees it:",
      "  1  thread 0  store flag := 1   ahead of 4 @",
      "  2  thread 1  load flag == 1    from 1 @",
      "  3  thread 1  load data == 0    initial @",
      "  4  thread 0  store data := 42 @",
      "",
    ]);
  });

  test("that is thrown leaves out what the thread has not seen", async () => {
    const result = await explore({
      threads: [
        function* (m) {
          for (const address of ["<b>", "later"]) yield* m.store(address, 1);
        },
        (m) => m.store("elsewhere", 1),
        function* (m) {
          if (yield* m.load("<b>")) throw new RangeError("seen");
        },
      ],
    });
    expect(result).toMatchObject({ reason: "throw", thread: 2, error: new RangeError("seen") });
    expect(result.steps.map(({ text }) => text)).toEqual(["store <b> := 1", "load <b> == 1"]);
    expect(result.outcomes).toHaveLength(1);
    expect(explorationHtml(result)).not.toContain("<b>");
  });

  test("may be a check that throws, or that fails on one order of two stores", async () => {
    const threads = [1, 2].map((value) => (m) => m.store("x", value));
    for (const last of [1, 2]) {
      const result = await explore({ threads, check: (_, memory) => memory("x") !== last });
      expect(result.message).toBe(`check fails on the final x == ${last}`);
    }
    const result = await explore({ threads, check: () => JSON.parse("{") });
    expect(result.error).toBeInstanceOf(SyntaxError);
  });
});

describe("a deadlock", () => {
  const take = (m, lock) =>
    m.rmwWhen(
      lock,
      (old) => old === 0,
      () => 1,
    );

  test("says who waits for what", async () => {
    const both = (locks) =>
      function* (m) {
        for (const lock of locks) yield* take(m, lock);
        for (const lock of locks) yield* m.store(lock, 0);
      };
    expect((await explore({ threads: [both("ab"), both("ab")] })).verdict).toBe("holds");
    expect((await explore({ threads: [both("ab"), both("ba")] })).waits).toMatchObject([
      { thread: 0, address: "b", value: 1, storedBy: 1 },
      { thread: 1, address: "a", value: 1, storedBy: 0 },
    ]);
  });

  test("comes from a pulse that a spin may miss", async () => {
    const pulse = function* (m) {
      yield* m.store("x", 1);
      yield* m.store("x", 0);
    };
    const result = await explore({ threads: [pulse, (m) => m.until("x", Boolean)] });
    expect(result).toMatchObject({ reason: "deadlock", outcomes: [[undefined, 1]] });
  });
});

describe.each(WEAKEST)("under %s", (model) => {
  test("marks and dependencies order accesses", async () => {
    const verdict = async (...options) =>
      (await explore(messagePassing(...options), { model })).verdict;
    expect(await verdict({ release: true })).toBe("fails");
    expect(await verdict({}, { acquire: true })).toBe("fails");
    expect(await verdict({ release: true }, { acquire: true })).toBe("holds");
    expect(await verdict({ release: true }, {}, { dependsOn: { address: "flag" } })).toBe("holds");
  });

  test("stores pass loads unless they depend on them", async () => {
    const free = crosswise((m, to) => m.store(to, 1));
    expect(await outcomesOf(free, model)).toEqual(["00", "01", "10", "11"]);
    const tied = crosswise((m, to, _, from) => m.store(to, 1, { dependsOn: { data: from } }));
    expect(await outcomesOf(tied, model)).toEqual(["00", "01", "10"]);
  });

  test("no value comes out of thin air, though no dependency is stated", async () => {
    const copy = crosswise((m, to, value) => m.store(to, value));
    expect(await outcomesOf(copy, model)).toEqual(["00"]);
    const climb = crosswise((m, to, value) => m.store(to, Math.min(value + 1, 2)));
    expect(await outcomesOf(climb, model)).toEqual(["00", "01", "10"]);
    const guarded = crosswise(function* (m, to, value) {
      if (value === 1) yield* m.store(to, 1);
    });
    expect(await outcomesOf(guarded, model)).toEqual(["00"]);
  });

  test("nor does one that hides behind an earlier load", async () => {
    const climb = function* (m, from, to) {
      const value = yield* m.load(from);
      yield* m.store(to, Math.min(value + 1, 2));
      return value;
    };
    const first = function* (m) {
      yield* m.load("z");
      return yield* climb(m, "x", "y");
    };
    const second = function* (m) {
      const value = yield* climb(m, "y", "x");
      yield* m.store("z", 1, { dependsOn: { control: "y" } });
      return value;
    };
    expect(await outcomesOf({ threads: [first, second] }, model)).toEqual(["00", "01", "10"]);
  });

  test("an early store may rest on another", async () => {
    // Each thread's first load needs a store that rests on the last thread's `first`.
    const relay = function* (m) {
      const got = yield* m.load("third");
      if (yield* m.load("first")) yield* m.store("second", 1, { dependsOn: { control: "first" } });
      return got;
    };
    const echo = function* (m) {
      yield* m.store("third", yield* m.load("second"), { dependsOn: { data: "second" } });
    };
    const start = function* (m) {
      const got = yield* m.load("third");
      yield* m.store("first", 1);
      return got;
    };
    const outcomes = await outcomesOf({ threads: [relay, echo, start] }, model);
    expect(outcomes).toEqual(["00", "01", "10", "11"]);
  });
});

test("a store-conditional fails when it must, and may when it need not", async () => {
  const add = function* (m) {
    return Number(yield* m.storeConditional("n", (yield* m.loadLinked("n")) + 1));
  };
  const threads = [add, add];
  expect(await outcomesOf({ threads })).toEqual(["00", "01", "10", "11"]);
  const counts = (returns, memory) => memory("n") === returns[0] + returns[1];
  expect((await explore({ threads, check: counts }, { model: "wmo" })).verdict).toBe("holds");
});

test("choices, large values and numeric addresses", async () => {
  const thread = function* (m) {
    return (yield* m.load(16)) + BigInt(yield* m.choose(2));
  };
  const { outcomes } = await explore({ initial: { "0x10": 2n ** 60n }, threads: [thread] });
  expect(outcomes).toEqual([[2n ** 60n], [2n ** 60n + 1n]]);
});

test("a thread with more steps than are kept is still explored whole", async () => {
  const addresses = [...Array(13).keys()];
  const writer = function* (m) {
    for (const address of addresses) yield* m.store(address, 1);
  };
  const reader = function* (m) {
    let bits = 0;
    for (const address of addresses) bits = 2 * bits + (yield* m.load(address));
    return bits;
  };
  const { outcomes, stats } = await explore({ threads: [writer, reader] });
  expect([outcomes.length, stats.executions]).toEqual([2 ** 13, 2 ** 13]);
});

describe("limits", () => {
  const count = function* (m) {
    for (let round = 0; round < 20; round++) yield* m.rmw("n", (old) => old + 1);
  };
  const huge = { threads: [count, count, count], check: () => true };

  test("a thread that never ends", async () => {
    const poll = function* (m) {
      while ((yield* m.load("flag")) === 0);
    };
    const result = await explore({ threads: [poll, (m) => m.store("flag", 1)] }, { maxSteps: 50 });
    expect(result).toMatchObject({ verdict: "unknown", reason: "size" });
    expect(result.message).toMatch(/^thread 0 \(poll\) does not end within 50 steps.* at flag/);
    expect(result.outcomes).toBeUndefined();
  });

  test("a timeout", async () => {
    const result = await explore(huge, { timeoutMs: 50 });
    expect(result).toMatchObject({ verdict: "unknown", reason: "timeout" });
  });

  test("progress, and a signal", async () => {
    const stopper = new AbortController();
    const onProgress = ({ executions }) => executions > 0 && stopper.abort(new Error("enough"));
    await expect(explore(huge, { signal: stopper.signal, onProgress })).rejects.toThrow("enough");
  });
});

describe("bad input", () => {
  test("a thread that is not deterministic", async () => {
    let calls = 0;
    await expect(alone((m) => m.store("x", ++calls))).rejects.toThrow(
      /thread 0 is not deterministic.*a store of 1 to x in one run and a store of 2 to x/,
    );
  });

  test.each([
    [(m) => m.store("x", 0.5), /explore\.test\.ts:\d+: thread 0: m\.store: .* whole number/],
    [(m) => m.load("x", { aquire: true }), /unknown option "aquire"/],
    [(m) => m.load("x", { dependsOn: { address: "y" } }), /y, which the thread has not loaded/],
    [(m) => m.storeConditional("x", 1), /needs a loadLinked of x/],
    [(m) => m.until("x", 1), /expected a function/],
    [async () => {}, /must be a generator function/],
    [
      function* (m) {
        yield m.load("x");
      },
      /write yield\*/,
    ],
    [
      function* (m) {
        while (m.load("x") !== 1);
        yield* m.fence();
      },
      /m\.load does nothing without yield\*/,
    ],
  ])("misuse of m, %#", async (thread, message) => {
    await expect(alone(thread)).rejects.toThrow(message);
  });

  test.each([
    [{ threads: [] }, {}, /one or more generator functions/],
    [{ ...messagePassing(), chek: 1 }, {}, /unknown field "chek"/],
    [{ ...messagePassing(), check: () => {} }, {}, /check must return true or false/],
    [messagePassing(), { model: "pow" }, /choose from sc, tso, pso, wmo, rvwmo, ztso, armv8/],
    [messagePassing(), { window: 3 }, /unknown option "window"/],
  ])("a bad program or option, %#", async (program, options, message) => {
    await expect(explore(program, options)).rejects.toThrow(message);
  });
});
