import { afterEach, describe, expect, test, vi } from "vitest";
import { explore, judgeLitmusLog, litmus } from "../../src/explore/index.js";
import { check, compare, explain, InputError, kernel, saturate, write } from "../../src/index.js";
import {
  clientProgram,
  exploreProtocol,
  protocolEvents,
  simulate,
  tableProtocol,
} from "../../src/simulator/index.js";
import { mi } from "../../src/simulator/tables/mi.js";

const HISTORY = [[write("x", 1)]];
const TEST = "RISCV T\n{ 0:s0=x; }\n P0 ;\n lw a0,0(s0) ;\nexists (0:a0=0)";
const RUN = { protocol: "mi", ops: 1 };

const ONLY_WARN = ["saturate", "litmus", "judgeLitmusLog", "protocolEvents"];

afterEach(() => vi.restoreAllMocks());

const refusalOf = (call) => (async () => call())().catch((error) => error);

describe.each([
  ["check", (options) => check(HISTORY, options), { realTime: 1 }],
  ["explain", (options) => explain(HISTORY, options), { keepGoing: "yes" }],
  ["saturate", (options) => saturate(HISTORY, options), { rules: "tso" }],
  ["kernel", (options) => kernel(HISTORY, options), { timeoutMs: "5" }],
  ["compare", (options) => compare(HISTORY, options), { repeat: 1.5 }],
  ["explore", (options) => explore({ threads: [function* () {}] }, options), { maxSteps: 0 }],
  ["litmus", (options) => litmus(TEST, options), { why: "no" }],
  ["judgeLitmusLog", (options) => judgeLitmusLog("", [], options), { unroll: -1 }],
  ["simulate", simulate, { swarm: 1 }],
  ["protocolEvents", (options) => protocolEvents(RUN, options), { limit: -1 }],
  ["exploreProtocol", exploreProtocol, { signal: true }],
  ["clientProgram", clientProgram, { runs: 0 }],
])("%s", (title, call, bad) => {
  const [name] = Object.keys(bad);

  test("names an option that it does not know", async () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    const error = await refusalOf(() => call({ tiemout: 1 }));
    const said = ONLY_WARN.includes(title) ? warn.mock.calls[0][0] : error.message;
    expect(said).toMatch(new RegExp(`unknown option "tiemout"; choose from .*${name}`));
  });

  test.each([
    [bad, name],
    [null, "options must be an object, not null"],
  ])("refuses %o", async (options, message) => {
    const error = await refusalOf(() => call(options));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(new RegExp(message));
  });
});

test("a function that only warns of an option still does its work", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  expect(simulate(RUN, { seed: 2 }).history.length).toBe(4);
  expect(warn.mock.calls[0][0]).toContain('unknown option "seed"');
  expect(saturate(HISTORY, { timeoutMs: 5 }).consistent).toBe(true);
  expect(await litmus(TEST, { strategy: "auto" })).toMatchObject({ name: "T" });
  expect(protocolEvents(RUN, { seed: 2 })).toEqual(protocolEvents(RUN));
});

test("the index that map passes counts as no options", async () => {
  expect([RUN, RUN].map(simulate).map(({ history }) => history.length)).toEqual([4, 4]);
  expect(await [TEST].map(litmus)[0]).toMatchObject({ name: "T" });
});

test.each([
  [{ invariant: {} }, 'the protocol has the unknown field "invariant"; did you mean invariants?'],
  [{ linefields: {} }, "did you mean lineFields?"],
  [{ faults: { late: { caches: {} } } }, 'the fault late has the unknown field "caches"'],
])("tables with %o are refused", (fields, message) => {
  expect(() => tableProtocol({ ...mi, ...fields })).toThrow(message);
});

test("tables may have other fields", () => {
  expect(tableProtocol({ ...mi, author: "me" }).name).toBe("mi");
});
