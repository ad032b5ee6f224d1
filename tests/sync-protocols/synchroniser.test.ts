import { expect, test } from "vitest";
import { simulate, SimulationError } from "../../src/simulator/index.js";
import { atomicity } from "../../src/simulator/sync/atomicity.js";
import { lc } from "../../src/simulator/sync/lc.js";
import { writeCache } from "../../src/simulator/sync/write-cache.js";

const acquire = (addr) => ({ kind: "acquire", addr });
const barrier = { kind: "barrier", barrier: 1 };

function run(protocol, ...programs) {
  const options = { threads: programs.length, seed: 17 };
  return () => simulate({ protocol: { ...protocol, client: () => programs }, ...options });
}

test("a deadlock is reported with its seed and the holders of the locks", () => {
  const crossed = run(
    writeCache,
    [acquire(8), barrier, acquire(9)],
    [acquire(9), barrier, acquire(8)],
  );
  expect(crossed).toThrow(SimulationError);
  expect(crossed).toThrow(/^seed 17, cycle \d+: deadlock/);
  expect(crossed).toThrow("thread 0 waits for its acquire of M[9]");
  expect(crossed).toThrow("thread 1 holds M[9]");
});

test.each([
  ["1 of 2 threads are at barrier 1", run(writeCache, [barrier], [])],
  ["thread 0 waits for its wait", run(writeCache, [{ kind: "wait", peer: 1 }], [])],
  ["which it does not hold", run(writeCache, [{ kind: "release", addr: 8 }, barrier], [])],
  ['write-cache has no operation "fence"', run(writeCache, [{ kind: "fence" }])],
  ['lc has no operation "barrier"', run(lc, [barrier])],
  ['atomicity has no operation "acquire"', run(atomicity, [acquire(8)])],
  ["a program ends inside a region", run(atomicity, [{ kind: "begin" }])],
  ["a region cannot hold a fence", run(atomicity, [{ kind: "begin" }, { kind: "fence" }])],
])("a program that cannot run says: %s", (message, simulation) => {
  expect(simulation).toThrow(message);
});

test("options that a protocol would ignore are refused", () => {
  expect(() => simulate({ protocol: "lc", fences: 5 })).toThrow("does not support");
  expect(() => simulate({ protocol: "sequencer", cacheLines: 2 })).toThrow("does not support");
});
