import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check } from "../../src/index.js";
import { literalRc } from "../reference/rc.js";
import { accesses, endsWith, loaded, loads, stores } from "../reference/sync-order.js";
import { flatten } from "../support/histories.js";
import { runs } from "../support/runs.js";
import { runCopies } from "./copies-machine.js";
import { crossings, raceFreeHistories, syncHistories } from "./histories.js";

const allows = async (model, history) => (await check(history, { model })).verdict === "consistent";
const plain = ["read", "read", "read", "write", "write"];
const inRegion = [...plain, "write", "region", "region"];
const regions = syncHistories({ kinds: [...inRegion, "rmw", "fence"], inside: inRegion, stale: 2 });

/** Asserts that each model allows what the one before it does, and that some history parts them. */
async function expectChain(histories, steps) {
  const firstToAllow = new Set();
  await fc.assert(
    fc.asyncProperty(histories, async (history) => {
      const verdicts = [];
      for (const step of steps) verdicts.push(await step(history));
      expect(verdicts).toEqual(verdicts.toSorted());
      firstToAllow.add(verdicts.indexOf(true));
    }),
    runs(600),
  );
  expect(firstToAllow.size).toBe(steps.length + 1);
}

const under = (model) => (history) => allows(model, history);

test("atomicity implies tso-atomicity, which implies tso", { tags: "sweep" }, () => {
  const withoutRegions = ({ threads, final }) => ({
    threads: threads.map((ops) => ops.filter(({ kind }) => kind !== "begin" && kind !== "end")),
    final,
  });
  const tso = (history) =>
    flatten(withoutRegions(history)).length === 0 || allows("tso", withoutRegions(history));
  return expectChain(regions, [under("atomicity"), under("tso-atomicity"), tso]);
});

test("sc implies rc, which implies psc", { tags: "sweep" }, () => {
  const histories = syncHistories({ kinds: [...plain, "lock", "lock", "lock", "lock"], steps: 16 });
  return expectChain(histories, ["sc", "rc", "psc"].map(under));
});

test("sc implies lc, which implies ofc", { tags: "sweep" }, () => {
  const histories = syncHistories({
    kinds: ["read", "read", "write", "write", "lock"],
    addresses: 1,
    threads: 2,
    steps: 10,
    stale: 9,
  });
  return expectChain(histories, ["sc", "lc", "ofc"].map(under));
});

test("sc implies titanium", { tags: "sweep" }, () =>
  expectChain(
    syncHistories({ kinds: [...plain, "lock", "barrier"] }),
    ["sc", "titanium"].map(under),
  ),
);

describe.each([
  // In lc and ofc a lock guards only the location at its own address.
  ["lc", { lockOf: (addr) => addr, phases: [] }],
  ["ofc", { lockOf: (addr) => addr, phases: ["barrier", "signal"] }],
  ["rc", { lockOf: (addr) => 10 + (addr >> 1), phases: ["barrier", "signal"] }],
  ["psc", { lockOf: (addr) => 10 + (addr >> 1), phases: ["barrier", "signal"] }],
  ["titanium", { lockOf: (addr) => 10 + (addr >> 1), phases: ["barrier"] }],
])("%s", (model, discipline) => {
  test("agrees with sc on race-free clients", async () => {
    const verdicts = new Set();
    await fc.assert(
      fc.asyncProperty(raceFreeHistories(discipline), async (history) => {
        const expected = await allows("sc", history);
        verdicts.add(expected);
        expect(await allows(model, history)).toBe(expected);
      }),
    );
    expect(verdicts.size).toBe(2);
  });
});

test.each(["atomicity", "tso-atomicity"])("the witness of %s replays", async (model) => {
  await fc.assert(
    fc.asyncProperty(regions, async (history) => {
      const { witness } = await check(history, { model });
      if (!witness) return;
      const all = flatten(history);
      expect(witness.toSorted((left, right) => left - right)).toEqual(all.map(({ id }) => id));
      const memory = {};
      witness.forEach((id, place) => {
        const operation = all[id];
        const { addr, thread } = operation;
        const isOwnStore = (op) =>
          stores(op) && op.thread === thread && op.addr === addr && op.id < id;
        const own = all.findLast(isOwnStore);
        const buffered = own && witness.indexOf(own.id) > place;
        if (loads(operation))
          expect(loaded(operation)).toBe(buffered ? own.value : (memory[addr] ?? 0));
        if (stores(operation)) memory[addr] = operation.value;
      });
      expect(endsWith(memory, history.final)).toBe(true);
      if (model !== "atomicity") return;
      for (const { id } of all.filter(({ kind }) => kind === "begin")) {
        const end = all.findIndex((op) => op.kind === "end" && op.id > id);
        const region = all.slice(id, end + 1).map((op) => op.id);
        expect(witness.slice(witness.indexOf(id), witness.indexOf(end) + 1)).toEqual(region);
      }
    }),
  );
});

test("the search of rc learns its way to both verdicts", async () => {
  const afterConflicts = new Set();
  await fc.assert(
    fc.asyncProperty(crossings({ addresses: 5 }), async (history) => {
      const { verdict, stats } = await check(history, { model: "rc" });
      expect(verdict).toBe(literalRc(history) ? "consistent" : "inconsistent");
      if (stats.conflicts > 2) afterConflicts.add(verdict);
    }),
    runs(100),
  );
  expect(afterConflicts.size).toBe(2);
});

test("a machine whose stores are not atomic is rc and psc, in few dead ends", async () => {
  const threads = runCopies({
    threads: 32,
    addresses: 16,
    locks: 32,
    syncPercent: 20,
    operations: 20_000,
    seed: 1,
  });
  for (const model of ["rc", "psc"]) {
    const { verdict, stats } = await check(threads, { model });
    expect(verdict).toBe("consistent");
    expect(stats.conflicts).toBeLessThan(threads.flat().filter(accesses).length / 10);
  }
});

test("rc meets no dead end when old stores are loaded long after many newer ones", async () => {
  const values = Array.from({ length: 20_000 }, (_, index) => index + 1);
  const stores = values.map((value) => ({ kind: "write", addr: 0, value }));
  const fences = values.map(() => ({ kind: "fence" }));
  const loads = values
    .filter((value) => value % 2)
    .map((value) => ({ kind: "read", addr: 0, value }));
  const { verdict, stats } = await check([stores, [...fences, ...fences, ...loads]], {
    model: "rc",
  });
  expect([verdict, stats.conflicts]).toEqual(["consistent", 0]);
});
