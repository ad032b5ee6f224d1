import fc from "fast-check";
import { expect, test } from "vitest";
import { toHistory } from "../../src/history/from-input.js";
import { check, read, write } from "../../src/index.js";
import { SyncClocks } from "../../src/decide/sync/clocks.js";
import { SyncGraph } from "../../src/decide/sync/sync-graph.js";
import { finish } from "../../src/base/task.js";
import {
  arrivesBefore,
  closureOf,
  handsOver,
  inProgramOrder,
  signals,
} from "../reference/sync-order.js";
import { flatten } from "../support/histories.js";
import { syncHistories } from "./histories.js";

test("the clocks give exactly the order that synchronisation makes", () => {
  const kinds = ["write", "lock", "lock", "lock", "lock", "lock", "handoff", "barrier"];
  fc.assert(
    fc.property(syncHistories({ kinds, threads: 4, addresses: 3, steps: 24 }), (history) => {
      const all = flatten(history);
      const precedes = closureOf(
        all,
        (a, b) =>
          inProgramOrder(a, b) ||
          handsOver(all, a, b) ||
          signals(all, a, b) ||
          arrivesBefore(all, a, b),
      );
      const graph = new SyncGraph(toHistory(history));
      const { order, deadlock } = finish(graph.sort());
      expect(deadlock !== undefined).toBe(all.some((a) => precedes(a, a)));
      if (deadlock) return;
      const clocks = finish(SyncClocks.compute(graph, order));
      for (const b of all.filter(({ kind }) => kind !== "barrier")) {
        expect(all.map((a) => clocks.precedes(a.id, b.id))).toEqual(all.map((a) => precedes(a, b)));
      }
    }),
  );
});

/** Each thread takes the lock in turn, loads the last value and stores the next. */
const relay = (count, staleAt = -1) =>
  Array.from({ length: count }, (_, thread) => [
    { kind: "acquire", addr: thread % 2, grant: (thread >> 1) + 1 },
    read(thread % 2, thread === staleAt ? 1 : thread >> 1),
    write(thread % 2, (thread >> 1) + 1),
    { kind: "release", addr: thread % 2 },
  ]);

test("clocks that do not fit give unknown, but do not cost rc its verdict", async () => {
  const threads = relay(12_000, 11_000);
  expect(await check(threads, { model: "titanium" })).toMatchObject({
    verdict: "unknown",
    reason: "memory",
  });
  expect((await check(threads, { model: "rc" })).verdict).toBe("inconsistent");
});

test.each(["lc", "ofc", "psc", "titanium"])("%s names few of many hand-overs", async (model) => {
  const { violation } = await check(relay(400, 390), { model });
  expect(violation.kind).toBe("forbidden-value");
  expect(violation.operations.length).toBeLessThan(14);
});

test.each(["lc", "ofc", "rc", "titanium"])("%s stops when its time is up", async (model) => {
  const result = await check(relay(8000), { model, timeoutMs: 1 });
  expect(result).toMatchObject({ verdict: "unknown", reason: "timeout" });
});
