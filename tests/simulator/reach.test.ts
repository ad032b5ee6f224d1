// Invariants, swarm, delays, shrinking, and a protocol's own fields.
import { expect, test } from "vitest";
import {
  actions,
  PROTOCOLS,
  shrinkRun,
  simulate,
  tableProtocol,
} from "../../src/simulator/index.js";
import { mi } from "../../src/simulator/tables/mi.js";
import { operationsOf } from "../support/histories.js";
import { edited } from "./mutants.js";

const TABLES = PROTOCOLS.filter(({ cells }) => cells);
const seeds = (count) => Array.from({ length: count }, (_, at) => at + 1);

function problemOf(options) {
  try {
    simulate(options);
    return undefined;
  } catch (error) {
    return error.message;
  }
}

test.each(TABLES)("invariants leave the runs of $name as they are", (protocol) => {
  for (const [seed, core] of ["sc", "tso", "pso", "weak"].entries()) {
    const options = { protocol, core, seed, swarm: true, ops: 20 };
    const [plain, checked] = [false, true].map((invariants) =>
      simulate({ ...options, invariants }),
    );
    expect(operationsOf(checked.history)).toEqual(operationsOf(plain.history));
    expect(checked.history.name).toBe(plain.history.name);
  }
});

test.each(TABLES)("invariants catch every fault of $name", (protocol) => {
  for (const fault of Object.keys(protocol.faults)) {
    const breaks = (seed) =>
      /the invariant/.test(problemOf({ protocol, fault, seed, invariants: true }));
    expect(seeds(20).some(breaks), fault).toBe(true);
  }
});

test("a protocol's own invariant is checked only when asked", () => {
  const protocol = tableProtocol({
    ...mi,
    invariants: { calm: (caches) => caches[2].state !== "M" },
  });
  expect(problemOf({ protocol })).toBeUndefined();
  expect(problemOf({ protocol, invariants: true })).toMatch(
    /"calm" is broken: line \d is in \w+, \w+, M,/,
  );
});

test.each([
  [() => simulate({ protocol: "write-cache", invariants: true }), "is not made of tables"],
  [
    () => tableProtocol({ ...mi, invariants: { "one writer": false } }),
    "can be waived, not one writer",
  ],
  [() => tableProtocol({ ...mi, invariants: { calm: true } }), "must be a function"],
  [() => tableProtocol({ ...mi, lineFields: { slot: 0 } }), "every line has already"],
])("a mistake is named %#", (attempt, message) => expect(attempt).toThrow(message));

test("fields of a protocol's own arrive, and each line starts with its own copy", () => {
  const heard = [];
  const tell = (line, _, node) => {
    node.send(node.home, "Note", line, { fills: line.fills.push(0) });
    node.remind(1, "Note", line, { fills: "reminded" });
  };
  const Note = [(_, { fills }) => void heard.push(fills)];
  const { fill, finishMiss } = actions;
  const cache = { IM_D: { Data: [fill, finishMiss, tell, "M"] }, M: { Note }, MI_A: { Note } };
  const protocol = tableProtocol(
    edited(mi, { lineFields: { fills: [] }, cache, home: { I: { Note }, M: { Note } } }),
  );
  simulate({ protocol, threads: 1 });
  expect(heard.filter((fills) => fills === 1)).toHaveLength(4);
  expect(heard).toContain("reminded");
});

test("swarm draws by seed, keeps what is given, and names the run by what it drew", () => {
  const runs = seeds(30).map((seed) =>
    simulate({ protocol: "mi", swarm: true, seed, ops: 5, locations: 5, fences: 95 }),
  );
  const valuesOf = (name) => new Set(runs.map(({ options }) => options[name]));
  for (const name of ["threads", "cacheLines", "stores", "delay", "congestedDelay"]) {
    expect(valuesOf(name).size, name).toBeGreaterThan(2);
  }
  expect([...valuesOf("locations"), ...valuesOf("fences")]).toEqual([5, 95]);
  for (const { options, history } of runs) {
    expect(history.name).toContain(`--threads ${options.threads} `);
    expect(operationsOf(simulate(options).history)).toEqual(operationsOf(history));
  }
});

test.each(PROTOCOLS)("swarm draws only what $name supports", (protocol) => {
  for (const seed of seeds(4))
    expect(problemOf({ protocol, seed, swarm: true, ops: 10 })).toBeUndefined();
});

test("each of the delays lengthens a run, and none is taken for a livelock", () => {
  const cyclesOf = (options) => simulate({ protocol: "mi", ops: 10, ...options }).cycles;
  for (const options of [{ delay: 10_000 }, { congestion: 100 }, { congestedDelay: 2000 }]) {
    expect(cyclesOf(options)).toBeGreaterThan(2 * cyclesOf({}));
  }
});

test("a shrunk run is small, and still fails", async () => {
  const fails = (options) => problemOf(options) !== undefined;
  const small = await shrinkRun(
    { protocol: "mi", fault: "writeback-race", invariants: true },
    fails,
  );
  expect(small).toMatchObject({ protocol: "mi", threads: 2, locations: 1 });
  expect(small.ops).toBeLessThan(4);
  expect(fails(small)).toBe(true);
});
