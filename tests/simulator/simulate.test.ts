import { describe, expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { axeText } from "../../src/formats/axe-writer.js";
import { InputError } from "../../src/history/input-error.js";
import { Clock } from "../../src/simulator/clock.js";
import { simulate, SimulationError, tableProtocol } from "../../src/simulator/index.js";
import { Network } from "../../src/simulator/network.js";
import { toSettings } from "../../src/simulator/options.js";
import { Random } from "../../src/base/random.js";
import { mi } from "../../src/simulator/tables/mi.js";
import { operationsOf } from "../support/histories.js";

const operations = (options) => operationsOf(simulate({ protocol: "mesi", ...options }).history);
const kinds = (options) => [...new Set(operations(options).map(({ kind }) => kind))].sort();
const custom = (build) => ({ name: "custom", summary: "", build });

describe("a run", () => {
  test("depends on its seed, all 53 bits of it, and on nothing else", () => {
    expect(operations({ seed: 7 })).toEqual(operations({ seed: 7 }));
    expect(operations({ seed: 7 })).not.toEqual(operations({ seed: 8 }));
    expect(operations({ seed: 7 })).not.toEqual(operations({ seed: 7 + 2 ** 32 }));
  });

  test("has the same programs under every protocol and core", () => {
    const programs = (options) =>
      operations(options)
        .sort((one, other) => one.thread - other.thread)
        .map(({ thread, kind, addr }) => [thread, kind, addr]);
    expect(programs({ protocol: "mi" })).toEqual(programs({ protocol: "moesi", core: "pso" }));
  });

  test("has plain loads and stores unless asked", () => {
    expect(kinds({})).toEqual(["read", "write"]);
    expect(kinds({ fences: 10, atomics: 10 })).toEqual(["fence", "read", "rmw", "write"]);
    expect(kinds({ stores: 100 })).toEqual(["write"]);
    expect(axeText(simulate({ protocol: "mi" }).history)).not.toContain("@");
  });

  test("stores unique values, never 0", () => {
    const stored = operations({ atomics: 20 }).filter(({ kind }) => kind !== "read");
    const values = new Set([0, ...stored.map(({ value }) => value)]);
    expect(values.size).toBe(stored.length + 1);
  });

  test("stamps each thread's requests in order, and no store's response", () => {
    const latest = new Map();
    for (const operation of operations({ core: "tso", timestamps: true, fences: 10 })) {
      const { thread, kind, request, response } = operation;
      expect(request).toBeGreaterThan(latest.get(thread) ?? 0);
      if (kind === "write") expect(response).toBeUndefined();
      else expect(response).toBeGreaterThan(request);
      latest.set(thread, response ?? request);
    }
  });

  test("redirects so many loads, each to another value of its address", () => {
    const before = operations({});
    const changed = operations({ redirect: 5 }).filter(
      ({ value }, id) => value !== before[id].value,
    );
    expect(changed.map(({ kind }) => kind)).toEqual(Array(5).fill("read"));
    for (const { addr, value } of changed.filter(({ value }) => value !== 0)) {
      expect(before).toContainEqual(expect.objectContaining({ kind: "write", addr, value }));
    }
    expect(operations({ redirect: 5, stores: 0 })).toEqual(operations({ stores: 0 }));
  });

  test("sends more messages when its cache is too small", () => {
    const messages = (cacheLines) => simulate({ protocol: "mi", threads: 1, cacheLines }).messages;
    expect(messages(1)).toBeGreaterThan(2 * messages(4));
  });
});

test.each([
  [{}, /choose a protocol from mi, mesi, moesi/],
  [{ protocol: "msi" }, /unknown protocol "msi"/],
  [{ protocol: mi }, /a name and a build function/],
  [{ protocol: "mi", core: "wmo" }, /unknown mi core "wmo"; choose from sc, tso, pso/],
  [{ protocol: "mi", fault: "early-ack" }, /unknown mi fault "early-ack"; choose from lost/],
  [{ protocol: "mi", threads: 0 }, /threads must be a whole number from 1/],
  [{ protocol: "mi", seed: 0.5 }, /seed must be a whole number/],
  [{ protocol: "mi", ops: "5" }, /not the string "5"/],
  [{ protocol: "mi", thread: 2 }, /unknown option "thread"/],
  [{ protocol: "mi", fences: 60, atomics: 60 }, /over 100 percent/],
  [{ protocol: "mi", ops: 2 ** 30 }, /a run has at most/],
  [{ protocol: "mi", greedy: "history" }, /needs the tso core/],
  [
    { protocol: custom(() => ({})), core: "tso", greedy: "history" },
    /not support the option greedy/,
  ],
  [{ protocol: { ...custom(() => ({})), unsupported: ["fences"] }, fences: 1 }, /option fences/],
])("refuses bad options %#", (options, message) => {
  expect(() => simulate(options)).toThrow(InputError);
  expect(() => simulate(options)).toThrow(message);
});

describe("a user's protocol", () => {
  const editedMi = (cache) => tableProtocol({ ...mi, cache: { ...mi.cache, ...cache } });

  test.each(["sc", "tso", "pso"])("needs no tables, under the %s core", async (core) => {
    const protocol = custom(({ network }) => {
      const words = new Map();
      return {
        perform: ({ kind, addr, value }, done) =>
          network.send(() => {
            const found = words.get(addr) ?? 0;
            if (kind === "write" || kind === "rmw") words.set(addr, value);
            network.send(() => done(found));
          }),
      };
    });
    for (let seed = 1; seed <= 30; seed++) {
      const { history, model } = simulate({ protocol, core, seed, locations: 3, atomics: 5 });
      expect((await check(history, { model })).verdict).toBe("consistent");
    }
  });

  const spin = (clock) => clock.after(200, () => spin(clock));
  const twice = (_, done) => [done(0), done(0)];
  test.each([
    [
      "a deadlock",
      editedMi({ MI_A: { ...mi.cache.MI_A, PutAck: [] }, II_A: { ...mi.cache.II_A, PutAck: [] } }),
      /deadlock\n {2}thread \d waits for its \w+ of M\[\d\][^]*in state .I_A, stalls/,
    ],
    ["a missing cell", editedMi({ IM_D: {} }), /in state IM_D, has no transition for \w+/],
    ["a livelock", custom(({ clock }) => ({ perform: () => spin(clock) })), /livelock/],
    [
      "a load with no value",
      custom(() => ({ perform: (_, done) => done() })),
      /returned undefined/,
    ],
    ["a second answer", custom(() => ({ perform: twice })), /ended twice/],
  ])("has %s reported with its seed", (_, protocol, message) => {
    const run = () => simulate({ protocol, seed: 42 });
    expect(run).toThrow(SimulationError);
    expect(run).toThrow(/^seed 42, cycle \d+: /);
    expect(run).toThrow(message);
  });

  test("may not lead to a state that has no row", () => {
    expect(() => editedMi({ II_A: { PutAck: ["J"] } })).toThrow(/leads to J, which has no row/);
  });
});

test("the clock runs events on time, however far off", () => {
  const clock = new Clock();
  const delays = [1, 2, 255, 256, 257, 511, 10_000];
  const times = [];
  for (const delay of delays.toReversed()) clock.after(delay, () => times.push(clock.now));
  while (clock.tick());
  expect(times).toEqual(delays);
});

test("the network reorders messages unless they are sent in order", () => {
  const clock = new Clock();
  const network = new Network(clock, new Random(1), toSettings({ protocol: "mi" }));
  const sent = Array.from({ length: 600 }, (_, index) => index);
  const [ordered, unordered] = [[], []];
  for (const index of sent) {
    network.sendInOrder(0, 1, () => ordered.push(index));
    network.send(() => unordered.push(index));
  }
  while (clock.tick());
  expect(ordered).toEqual(sent);
  expect(unordered).not.toEqual(sent);
  expect(network.messages).toBe(1200);
});
