import { describe, expect, test } from "vitest";
import { EMPTY, isLinearizable } from "../../examples/linearizability.js";
import * as queues from "../../examples/queues.js";
import * as rcu from "../../examples/rcu.js";
import * as lock from "../../examples/spinlock.js";
import { explore } from "../../src/explore/index.js";
import { check } from "../../src/index.js";

const MODELS = ["sc", "tso", "pso", "wmo", "rvwmo", "armv8"];

async function modelsThatHold(program) {
  const holding = [];
  for (const model of MODELS) {
    const { verdict, counterexample } = await explore(program, { model });
    if (verdict === "holds") holding.push(model);
    else expect((await check(counterexample, { model })).verdict).toBe("consistent");
  }
  return holding;
}

describe("the spin lock", () => {
  test.each([
    ["no fence", lock.noFence, ["sc", "tso"]],
    ["a fence before the release", lock.releaseFence, ["sc", "tso", "pso"]],
    ["a fence after the acquire", lock.spinLock({ fenceAfterAcquire: true }), ["sc", "tso"]],
    ["both fences", lock.default, MODELS],
  ])("with %s", async (_, program, models) => {
    expect(await modelsThatHold(program)).toEqual(models);
  });

  test("has one execution for each order in which it is taken", async () => {
    const program = lock.spinLock({ processors: 4, rounds: 2, fenceBeforeRelease: true });
    const { verdict, stats } = await explore(program, { model: "pso" });
    expect([verdict, stats.executions]).toEqual(["holds", 40_320 / 2 ** 4]);
  });

  test("fails under pso because the release passes the counter's store", async () => {
    const { steps } = await explore(lock.noFence, { model: "pso" });
    const passing = steps.filter(({ passes }) => passes !== undefined);
    expect(passing.map(({ text, passes }) => [text, steps[passes].text])).toEqual([
      ["store lock := 0", "store counter := 1"],
    ]);
  });
});

describe("RCU", () => {
  test("never collects a live object", async () => {
    expect(await modelsThatHold(rcu.default)).toEqual(MODELS);
  });

  test.each(["skippedProcessor", "keptPointer"])("collects one with %s", async (name) => {
    expect((await explore(rcu[name])).message).toMatch(/object 1 was collected while in use/);
  });

  test("needs its fence from pso on", async () => {
    expect(await modelsThatHold(rcu.noFence)).toEqual(["sc", "tso"]);
    expect((await explore(rcu.noFence, { model: "pso" })).message).toMatch(/not filled in/);
  });
});

describe("the queues", () => {
  test("are judged by order and by real time", () => {
    const first = { enqueues: 1, start: 0, end: 1 };
    const second = { enqueues: 2, start: 2, end: 3 };
    const taking = (dequeues) => ({ dequeues, start: 4, end: 5 });
    expect(isLinearizable([first, second, taking(1)])).toBe(true);
    expect(isLinearizable([first, second, taking(2)])).toBe(false);
    expect(isLinearizable([{ ...first, end: 3 }, second, taking(2)])).toBe(true);
    expect(isLinearizable([first, taking(EMPTY)])).toBe(false);
  });

  test.each(["default", "messages", "acknowledged"])(
    "%s is linearizable",
    { tags: "sweep" },
    async (name) => {
      expect((await explore(queues[name])).verdict).toBe("holds");
    },
  );

  test.each(["twoLockWithBug", "messagesWithBug", "acknowledgedWithBug"])(
    "%s dequeues what nobody enqueued",
    async (name) => {
      const { returns } = await explore(queues[name]);
      expect(returns[2].map(({ dequeues }) => dequeues)).toContain(0);
    },
  );

  test.each([
    [{ clearsFirst: false }, "deadlock"],
    [{ clearsEmpty: false }, "check"],
    [{ acknowledges: true, clearsFirst: false }, "deadlock"],
    [{ acknowledges: true, awaitsServer: false }, "check"],
  ])("each repair is needed: %j", async (options, reason) => {
    expect((await explore(queues.messageQueue(options))).reason).toBe(reason);
  });

  test.each(["messagesAsPrinted", "acknowledgedAsPrinted"])("%s fails", async (name) => {
    expect((await explore(queues[name])).verdict).toBe("fails");
  });
});
