import { expect, test } from "vitest";
import { check } from "../../src/index.js";
import { simulateOnly } from "../../src/regression/sieve.js";
import { simulate } from "../../src/simulator/index.js";

const SMALL = { protocol: "mesi", threads: 3, ops: 12 };

async function firstNames(count, only, options) {
  const names = [];
  for await (const { history } of simulateOnly(only, options)) {
    if (names.push(history.name) === count) break;
  }
  return names;
}

test.each(["sc", "tso"])("the %s runs fall into the valid and the invalid ones", async (core) => {
  const options = { ...SMALL, core, redirect: 1 };
  const names = { consistent: [], inconsistent: [] };
  for (let seed = 5; seed < 35; seed++) {
    const { history } = simulate({ ...options, seed });
    names[(await check(history, { model: core })).verdict].push(history.name);
  }
  const from5 = { ...options, seed: 5 };
  expect(await firstNames(5, "valid", from5)).toEqual(names.consistent.slice(0, 5));
  expect(await firstNames(5, "invalid", from5)).toEqual(names.inconsistent.slice(0, 5));
});

test("a load is redirected only if nothing else is to break the run", async () => {
  const redirects = async (only, options) =>
    (await firstNames(1, only, options))[0].includes("--redirect 1");
  expect(await redirects("invalid", SMALL)).toBe(true);
  expect(await redirects("valid", SMALL)).toBe(false);
  expect(await redirects("invalid", { protocol: "mesi", fault: "stale-fill" })).toBe(false);
});

test("gives up where no seed can give such a trace", async () => {
  const sound = { protocol: "mi", threads: 1, ops: 1, redirect: 0 };
  await expect(firstNames(1, "invalid", sound)).rejects.toThrow(/1,000 seeds in a row gave no/);
  await expect(firstNames(1, "broken", SMALL)).rejects.toThrow(/choose from valid, invalid/);
});
