import { describe, expect, test } from "vitest";
import { barrierTrace, smallValueTrace } from "../../benchmarks/repeated-programs.js";
import { check, explain, parseTraces, read, verify, write } from "../../src/index.js";
import { simulate } from "../../src/simulator/index.js";

const parse = (text) => parseTraces(text)[0];
const linesOf = (text) => text.trimEnd().split("\n");

/** Whatever follows a first guess that fails counts as saturation. */
async function expectQuickWitness(history, model) {
  const result = await check(history, { model });
  expect(result.verdict).toBe("consistent");
  expect(verify(history, result)).toBe(true);
  expect(result.stats.timeMs.saturation).toBe(0);
  return result;
}

describe("a log of races on a few values", () => {
  const shape = { operations: 6000, threads: 8, addresses: 8, values: 3, grouped: false };

  test.each(["tso", "pso", "rvwmo", "armv8"])("from store buffers is mended under %s", (model) =>
    expectQuickWitness(parse(smallValueTrace({ ...shape, buffered: true })), model),
  );

  test("is put back in order by its times", async () => {
    const timed = linesOf(smallValueTrace(shape)).map((line, time) => `${line} @ ${1000 * time}:`);
    const grouped = timed.sort((left, right) => parseInt(left) - parseInt(right));
    const { stats } = await expectQuickWitness(parse(grouped.join("\n")), "sc");
    expect(stats.conflicts).toBe(0);
  });
});

test.each(["rvwmo", "armv8"])(
  "a log of a weak core whose bytes count round is mended under %s",
  async (model) => {
    const shape = { protocol: "mi", core: "weak", threads: 8, ops: 400, locations: 1 };
    const { history } = simulate(shape);
    const result = await check(history, { model });
    expect(result.verdict).toBe("consistent");
    expect(verify(history, result)).toBe(true);
  },
);

describe.each(["sc", "tso"])("a stale load behind many barriers, under %s", (model) => {
  const shape = { rounds: 60, threads: 4, buffered: model === "tso", grouped: false };

  test("is named, with the store that it missed", { tags: "sweep" }, async () => {
    const lines = linesOf(barrierTrace(shape));
    const load = lines.indexOf("0: M[3] == 2", lines.length >> 1);
    const missed = lines.lastIndexOf("1: M[3] := 2", load);
    lines[load] = "0: M[3] == 1";
    const { violation } = await check(parse(lines.join("\n")), { model });
    expect(violation).toMatchObject({ kind: "forbidden-value", suspect: load });
    expect(violation.operations).toContain(missed);
    expect(violation.operations.length).toBeLessThan(10);
  });
});

test(
  "an update that is lost under a lock is named, with the store that it missed",
  { tags: "sweep" },
  async () => {
    const lines = [];
    for (let round = 0, count = 0; round < 300; round++) {
      const [holder, waiter] = [round % 4, (round + 1) % 4];
      if (round === 270) count--;
      lines.push(
        `${holder}: { M[0] == 0; M[0] := 1 }`,
        `${waiter}: M[0] == 1`,
        `${holder}: M[1] == ${count}`,
        `${holder}: M[1] := ${++count}`,
        `${holder}: M[0] := 0`,
      );
    }
    const { stale, stats } = await explain(parse(lines.join("\n")), { model: "tso" });
    const load = 5 * 270 + 2;
    expect(stale[0]).toMatchObject({ load, missed: load - 4 });
    expect(stats.timeMs.solver).toBe(0);
  },
);

test("two exclusive pairs cannot succeed on one of many stores of a value", async () => {
  const pair = (id) => [read("lock", 0), { ...write("lock", 1), pairedWith: id }];
  const threads = [
    [write("lock", 0), write("lock", 0), write("go", 1)],
    [read("go", 1), ...pair(4)],
    [read("go", 1), ...pair(7)],
  ];
  const { violation } = await check(threads, { model: "tso" });
  expect(violation.operations).toEqual(expect.arrayContaining([4, 5, 7, 8]));
});

test("the readers of an unknown value must agree on it", async () => {
  const threads = [[read("x", 5)], [read("x", 6)]];
  const { violation } = await check(threads, { initial: "unknown" });
  expect(violation).toMatchObject({ kind: "forbidden-value", operations: [0, 1] });
  const hidden = [{ ...write("x", 0), unknownValue: true }];
  expect((await check([...threads, hidden], { initial: "unknown" })).verdict).toBe("consistent");
});
