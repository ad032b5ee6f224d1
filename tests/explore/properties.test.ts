import fc from "fast-check";
import { expect, test } from "vitest";
import { explore } from "../../src/explore/index.js";
import { check } from "../../src/index.js";
import { machines } from "../reference/machines.js";
import { referenceAllows } from "../support/detailed-histories.js";
import "../support/seed.js";
import { runs } from "../support/runs.js";
import {
  ADDRESSES,
  behavioursOf,
  DEPENDENT,
  PLAIN,
  randomPrograms,
  SPINS,
  threadOf,
} from "./programs.js";

const size = Number(process.env.SIZE ?? 6);

async function expectSameOutcomes(program, model, expected) {
  const result = await explore({ threads: program.map(threadOf) }, { model });
  const outcomes = result.outcomes.map((returns) => JSON.stringify(returns));
  expect(outcomes.sort()).toEqual([...expected.outcomes].sort());
  return result;
}

test.each([
  ["sc", [...DEPENDENT, ...SPINS]],
  ["tso", [...DEPENDENT, ...SPINS]],
  ["tso", DEPENDENT],
  ["pso", [...DEPENDENT, ...SPINS]],
  ["pso", DEPENDENT],
  // This machine knows no dependencies.
  ["wmo", PLAIN],
])("outcomes, final values and deadlocks are those of the %s machine", async (model, kinds) => {
  const property = fc.asyncProperty(randomPrograms(kinds, size), async (program) => {
    const expected = behavioursOf(program, machines[model]);
    const result = await expectSameOutcomes(program, model, expected);
    expect(result.reason).toBe(expected.deadlocks ? "deadlock" : undefined);
    if (expected.deadlocks) {
      expect((await check(result.counterexample, { model })).verdict).toBe("consistent");
      return;
    }
    const endings = new Set();
    const note = (returns, memory) => endings.add(JSON.stringify([returns, ADDRESSES.map(memory)]));
    await explore({ threads: program.map(threadOf), check: note }, { model });
    expect(endings).toEqual(expected.endings);
  });
  await fc.assert(property, runs(30));
});

test.each([
  // Under wmo, a copy that is forwarded would let the reference take a value out of thin air.
  ["wmo", [...PLAIN, "storeIf", "cas", "until"]],
  ["rvwmo", [...DEPENDENT, "until", "rmwWhen"]],
  ["armv8", [...DEPENDENT, "until", "rmwWhen"]],
  ["armv8", ["load", "store", "store", "cas", "cas", "storeFence"]],
])("with stated dependencies, outcomes are those of the reference for %s", async (model, kinds) => {
  const inBytes = (operation) =>
    operation.addr
      ? { ...operation, addr: ADDRESSES.indexOf(operation.addr), width: 1 }
      : operation;
  const allows = ({ threads, final }) =>
    !final && referenceAllows(model, { threads: threads.map((thread) => thread.map(inBytes)) });
  const property = fc.asyncProperty(randomPrograms(kinds, size), async (program) => {
    await expectSameOutcomes(program, model, behavioursOf(program, allows));
  });
  await fc.assert(property, runs(15));
});
