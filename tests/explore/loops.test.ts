import { expect, test } from "vitest";
import { explore } from "../../src/explore/index.js";
import { check } from "../../src/index.js";

function* increment(m) {
  yield* m.store("count", (yield* m.load("count")) + 1);
}

const WAITS = {
  *plain(m, mustWait) {
    while (yield* mustWait());
  },
  retry: (m, mustWait) =>
    m.retry(function* () {
      return !(yield* mustWait());
    }),
};

const peterson = (wait, isFenced) => ({
  threads: [0, 1].map(
    (me) =>
      function* (m) {
        yield* m.store(`wants${me}`, 1);
        yield* m.store("turn", 1 - me);
        if (isFenced) yield* m.fence();
        yield* WAITS[wait](m, function* () {
          return (yield* m.load(`wants${1 - me}`)) === 1 && (yield* m.load("turn")) !== me;
        });
        yield* increment(m);
        yield* m.store(`wants${me}`, 0);
      },
  ),
  check: (_, memory) => memory("count") === 2,
});

const polling = (check) => ({
  threads: [
    function* poll(m) {
      let turns = 0;
      while ((yield* m.load("flag")) === 0) turns++;
      return turns;
    },
    (m) => m.store("flag", 1),
  ],
  check,
});

test("Peterson's lock with a plain loop fails under tso, in a short run", async () => {
  const result = await explore(peterson("plain"), { model: "tso" });
  expect(result).toMatchObject({ verdict: "fails", reason: "check" });
  expect(result.steps.length).toBeLessThan(20);
  expect((await check(result.counterexample, { model: "tso" })).verdict).toBe("consistent");
  expect((await check(result.counterexample)).verdict).toBe("inconsistent");
});

test.each(["sc", "tso", "pso", "rvwmo"])(
  "under %s, a plain loop fails where a spin does, and is unknown where that holds",
  async (model) => {
    for (const isFenced of [false, true]) {
      const { verdict } = await explore(peterson("retry", isFenced), { model });
      const plain = await explore(peterson("plain", isFenced), { model, maxSteps: 20 });
      expect(plain.verdict).toBe(verdict === "holds" ? "unknown" : "fails");
    }
  },
);

test("a failure is found just within the limit, and not beyond it", async () => {
  const program = polling(([turns]) => turns !== 39);
  expect(await explore(program, { maxSteps: 40 })).toMatchObject({ returns: [39, undefined] });
  expect((await explore(program, { maxSteps: 39 })).message).toMatch(
    /most often a load at flag.\nNothing fails within that limit.\n.*m\.until/,
  );
});

test("a thread that never ends hides no other thread's throw", async () => {
  const threads = [
    function* (m) {
      for (;;) yield* m.store("beat", 1);
    },
    function* (m) {
      if ((yield* m.load("beat")) === 0) throw new Error("too early");
    },
  ];
  const result = await explore({ threads }, { maxSteps: 30 });
  expect(result).toMatchObject({ verdict: "fails", reason: "throw", thread: 1 });
  expect(result.outcomes).toBeUndefined();
});

test(
  "with no limit given, the search ends by itself and says how far it came",
  { tags: "sweep" },
  async () => {
    expect(await explore(peterson("plain"))).toMatchObject({
      verdict: "unknown",
      reason: "size",
      message: expect.stringMatching(/loads an address at most \d\d times[^]*m\.until/),
    });
  },
);
