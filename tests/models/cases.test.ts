import { expect, test } from "vitest";
import { check, fence, read, rmw, write } from "../../src/index.js";
import { referenceAllows } from "../support/detailed-histories.js";

const verdictOf = async (history, options) => (await check(history, options)).verdict;
const [byte, half] = [{ width: 1 }, { width: 2 }];

test("under armv8, a forwarded byte of a wide load guards all of a later load", async () => {
  const reader = [
    read(4, 1, byte),
    write(0, 7, { ...byte, dependsOn: { data: [0] } }),
    read(0, 7, half),
  ];
  const writer = [write(1, 2, byte), fence(), write(4, 1, byte)];
  const [once, twice] = [reader, [...reader, read(0, 7, half)]].map((thread) => ({
    threads: [thread, writer],
  }));
  expect([once, twice].map((history) => referenceAllows("armv8", history))).toEqual([true, false]);
  expect(await verdictOf(once, { model: "armv8" })).toBe("consistent");
  expect(await verdictOf(twice, { model: "armv8" })).toBe("inconsistent");
});

test("a stated value without a width takes that of its accesses", async () => {
  expect(await verdictOf({ threads: [[read(0, -1, byte)]], initial: { 0: -1 } })).toBe(
    "consistent",
  );
  expect(await verdictOf({ threads: [[write(0, 255, byte)]], final: { 0: -1 } })).toBe(
    "consistent",
  );
  await expect(check({ threads: [[read(0, 0, byte)]], initial: { 0: 256 } })).rejects.toThrow(
    "256 is wider than any access at M[0]",
  );
});

test("an access without a width may not overlap one that has", async () => {
  await expect(check([[write(0, 1, half), read(1, 0)]])).rejects.toThrow(
    "operation 1: M[1] has no width here",
  );
});

test("a model without one memory order refuses what it cannot read, and warns of what it ignores", async () => {
  await expect(check([[write(0, 1, half), read(0, 1, byte)]], { model: "pow" })).rejects.toThrow(
    "to be of one width",
  );
  await expect(check([[read(0, 1)]], { model: "pow", initial: "unknown" })).rejects.toThrow(
    "needs to know the initial memory",
  );
  await expect(check([[read(0, 0)]], { model: "pow", window: 3 })).rejects.toThrow(
    "needs a model with one memory order",
  );
  const passing = (sets) => [
    [write(0, 1), fence(sets), write(1, 1)],
    [read(1, 1), fence(), read(0, 0)],
  ];
  expect(await verdictOf(passing({}), { model: "pow" })).toBe("inconsistent");
  expect(await check(passing({ pred: "r" }), { model: "pow" })).toMatchObject({
    verdict: "consistent",
    warnings: ["the model pow takes no account of partial fences"],
  });
});

test("a witness says where the load of a split atomic comes", async () => {
  const history = [
    [write(0, 1), rmw(1, 0, 1, { release: true, acquire: true, weak: true }), write(2, 1)],
    [read(2, 1, { acquire: true }), read(0, 0)],
  ];
  expect(await verdictOf(history, { model: "rvwmo" })).toBe("inconsistent");
  const { witness, earlyParts } = await check(history, { model: "armv8" });
  expect(earlyParts).toMatchObject([{ id: 1, part: "load" }]);
  expect(earlyParts[0].before).toBeLessThanOrEqual(witness.indexOf(2));
  expect(witness.indexOf(1)).toBeGreaterThan(witness.indexOf(4));
});

test("the strongest model of a trace that pow cannot read is unknown past wmo", async () => {
  const { checkStrongest } = await import("../../src/api/strongest.js");
  const torn = [[write(0, 0x101, half)], [read(0, 1, half), read(0, 1, byte)]];
  expect(await checkStrongest(torn)).toMatchObject({
    model: "pow",
    verdict: "unknown",
    reason: "size",
  });
});

test("a stated value gives its bytes to accesses inside it", async () => {
  const loading = (value) => ({
    threads: [[read(1, value, byte)]],
    initial: { 0: { value: 0x201, width: 2 } },
  });
  expect([await verdictOf(loading(2)), await verdictOf(loading(0))]).toEqual([
    "consistent",
    "inconsistent",
  ]);
});

test("under armv8, a wide load is not over in real time until its forwarded byte has come", async () => {
  const history = [
    [
      rmw(0, 0, 1, { ...byte, request: 7, response: 11 }),
      read(0, 1, { ...half, acquire: true, request: 4, response: 4 }),
    ],
  ];
  expect(await verdictOf(history, { model: "armv8" })).toBe("consistent");
  expect(await verdictOf(history, { model: "armv8", realTime: true })).toBe("inconsistent");
});
