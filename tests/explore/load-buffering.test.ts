import { describe, expect, test } from "vitest";
import { explore } from "../../src/explore/index.js";

describe.each(["wmo", "rvwmo", "armv8"])("under %s", (model) => {
  const sameAsPso = async (threads) => {
    const [weak, strong] = await Promise.all(
      [model, "pso"].map((name) => explore({ threads }, { model: name })),
    );
    expect(weak.verdict).toBe("holds");
    expect(weak.outcomes).toEqual(strong.outcomes);
  };

  test("a plain loop of compare-and-swaps ends", async () => {
    function* increment(m) {
      for (;;) {
        const old = yield* m.load("count");
        if ((yield* m.cas("count", old, old + 1)) === old) return old;
      }
    }
    await sameAsPso([increment, increment, increment]);
  });

  test("a loop that goes on after its own store ends", { tags: "sweep" }, async () => {
    function* countToThree(m) {
      for (let old; (old = yield* m.load("count")) < 3;) yield* m.cas("count", old, old + 1);
    }
    await sameAsPso([countToThree, countToThree]);
  });

  test("a Treiber stack, whose attempts store, ends", async () => {
    const push = (node) => (m) =>
      m.retry(function* () {
        const top = yield* m.load("top");
        yield* m.store(`next${node}`, top);
        return (yield* m.cas("top", top, node, { release: true })) === top;
      });
    const pop = (m) =>
      m.retry(function* () {
        const top = yield* m.load("top", { acquire: true });
        if (top === 0) return 0;
        return (yield* m.cas("top", top, yield* m.load(`next${top}`))) === top && top;
      });
    await sameAsPso([push(1), push(2), pop]);
  });

  test.each([1, 2])("a store passes %i compare-and-swaps that fail", async (count) => {
    const threads = [
      function* (m) {
        const seen = yield* m.load("z");
        yield* m.fence();
        yield* m.store("y", 1);
        return seen;
      },
      function* (m) {
        const old = yield* m.cas("y", 0, 2);
        if (count > 1) yield* m.cas("y", 0, 3);
        yield* m.fence({ pred: "w", succ: "w" });
        yield* m.store("z", 1);
        return old;
      },
    ];
    expect((await explore({ threads }, { model })).outcomes).toContainEqual([1, 1]);
  });

  test("a load returns to a value that an early store repeats", async () => {
    const threads = [
      function* (m) {
        const seen = [yield* m.load("x"), yield* m.load("x"), yield* m.load("x")];
        yield* m.fence();
        yield* m.store("y", 1);
        return seen;
      },
      function* (m) {
        const seen = yield* m.load("y");
        for (const value of [1, 2, 1]) yield* m.store("x", value);
        return seen;
      },
    ];
    expect((await explore({ threads }, { model })).outcomes).toContainEqual([[1, 2, 1], 1]);
  });
});
