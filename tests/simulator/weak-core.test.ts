import { expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { simulate } from "../../src/simulator/index.js";
import { armv8Allows } from "../reference/armv8.js";
import { hasMemoryOrder } from "../reference/memory-order.js";
import { operationsOf } from "../support/histories.js";
import { rejections } from "../sync-protocols/runs.js";
import { scaled } from "../support/runs.js";

const SEEDS = scaled(16);
const WEAK = { protocol: "mesi", core: "weak" };
const SHAPES = [
  {},
  { threads: 2, ops: 100, locations: 2, lineWords: 1, fences: 10, atomics: 10 },
  { threads: 3, ops: 60, locations: 3, fences: 15, timestamps: true },
  { threads: 5, ops: 30, locations: 6, cacheLines: 1, atomics: 5, stores: 30 },
];

/** Its answers lag, so a load can find a narrow store's word before that store has heard back. */
const remoteMemory = {
  name: "remote",
  summary: "",
  build({ network }) {
    const words = new Map();
    return {
      perform: ({ kind, addr, value }, done) =>
        network.send(() => {
          const found = words.get(addr) ?? 0;
          if (kind !== "read") words.set(addr, value);
          network.send(() => done(found));
        }),
    };
  },
};

/** As the references take it: ids count through one thread after another. */
function byThread(history) {
  const all = operationsOf(history).map((operation, id) => ({ ...operation, id }));
  const ids = all.toSorted((one, other) => one.thread - other.thread).map(({ id }) => id);
  const threads = [];
  for (const { thread, dependsOn = {}, ...operation } of operationsOf(history)) {
    const renumbered = Object.entries(dependsOn).map(([sort, [on]]) => [sort, [ids.indexOf(on)]]);
    (threads[thread] ??= []).push({ ...operation, dependsOn: Object.fromEntries(renumbered) });
  }
  return { threads };
}

test.each(["mi", "mesi", "moesi", remoteMemory])(
  "passes rvwmo and armv8 on %s",
  async (protocol) => {
    for (let seed = 1; seed <= SEEDS; seed++) {
      const { history, model } = simulate({ ...WEAK, protocol, seed, ...SHAPES[seed % 4] });
      expect((await check(history, { model })).verdict, history.name).toBe("consistent");
      expect((await check(history, { model: "armv8" })).verdict, history.name).toBe("consistent");
    }
  },
);

test("passes the literal references on small runs", () => {
  for (let seed = 1; seed <= 3 * SEEDS; seed++) {
    const shape = { threads: 2, ops: 3, locations: 1 + (seed % 2), fences: 10, atomics: 10 };
    const { history } = simulate({ ...WEAK, ...shape, seed });
    expect(hasMemoryOrder("rvwmo", byThread(history)), history.name).toBe(true);
    if (seed % 10 === 0) expect(armv8Allows(byThread(history)), history.name).toBe(true);
  }
});

test("often fails pso", { tags: "sweep" }, async () => {
  expect(await rejections(WEAK, "pso", 40)).toBeGreaterThan(10);
});

test("uses four widths, marks, partial fences and dependencies", () => {
  const { history, model } = simulate({ ...WEAK, ops: 100, fences: 10 });
  const seen = (pick) => [...new Set(operationsOf(history).flatMap((op) => pick(op) ?? []))].sort();
  expect(model).toBe("rvwmo");
  expect(seen(({ width }) => width)).toEqual([1, 2, 4, 8]);
  expect(seen(({ pred }) => pred)).toEqual(["r", "rw", "w"]);
  expect(seen(({ dependsOn = {} }) => Object.keys(dependsOn))).toEqual([
    "address",
    "control",
    "data",
  ]);
  expect(seen(Object.keys)).toEqual(expect.arrayContaining(["acquire", "release", "weak"]));
});

test.each([
  ["mi", "writeback-race"],
  ["mesi", "forgotten-sharer"],
  ["mesi", "lost-dirty-data"],
])("shows the fault of %s, %s", async (protocol, fault) => {
  const options = { ...WEAK, protocol, fault, threads: 3, ops: 100, locations: 4 };
  expect(await rejections(options, "rvwmo", 200, 2)).toBe(2);
});

test("redirects loads to values of their own width", async () => {
  expect(await rejections({ ...WEAK, redirect: 3 }, "rvwmo", 20)).toBeGreaterThan(5);
});

test("runs a protocol's own programs as they are written", () => {
  const client = () => [
    [
      { kind: "write", addr: 1 },
      { kind: "read", addr: 1 },
    ],
  ];
  const { history } = simulate({ ...WEAK, protocol: { ...remoteMemory, client }, threads: 1 });
  const access = { thread: 0, addr: 8, width: 8, value: 0x0101010101010101n };
  expect(operationsOf(history)).toEqual([
    { kind: "write", ...access },
    { kind: "read", ...access },
  ]);
});
