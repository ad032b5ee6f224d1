import { expect, test } from "vitest";
import { toHistory } from "../../src/history/from-input.js";
import { check, fence, read, write } from "../../src/index.js";
import { scProblem } from "../../src/decide/admit.js";
import { findSources } from "../../src/decide/sources.js";
import { finish } from "../../src/base/task.js";
import { VisitedFrontiers } from "../../src/engine/search/dbcop-visited.js";
import { walkFrontiers } from "../../src/engine/search/dbcop.js";
import { wideViolation } from "./histories.js";

const dbcop = (history, options) => check(history, { strategy: "dbcop", ...options });

function problemOf(threads) {
  const history = toHistory(threads);
  return scProblem(history, finish(findSources(history)));
}

test("visits each frontier once, without saturating", async () => {
  const { verdict, stage, stats } = await dbcop(wideViolation(6));
  expect([verdict, stage]).toEqual(["inconsistent", "search"]);
  expect(stats.states).toBe(5 ** 6);
  expect(stats.timeMs.saturation).toBe(0);
});

test("frontiers of several words with equal hashes stay apart", () => {
  const threads = Array.from({ length: 70 }, (_, addr) => [write(addr, 1)]);
  const visited = new VisitedFrontiers(problemOf(threads), 2 ** 20);
  for (let id = 0; id < threads.length; id++) {
    visited.move(id, 1);
    visited.hash = 0;
    expect(visited.includesPresent()).toBe(false);
    visited.addPresent();
    expect(visited.includesPresent()).toBe(true);
  }
});

test("a full table is a limit, not a verdict", () => {
  const stats = { states: 0, conflicts: 0 };
  const walk = walkFrontiers(problemOf(wideViolation(20)), stats, 2 ** 16);
  expect(() => finish(walk)).toThrow(expect.objectContaining({ limit: "memory" }));
  expect(stats.states).toBeGreaterThan(1000);
});

test("a timeout gives unknown, with the states so far", async () => {
  const result = await dbcop(wideViolation(20), { timeoutMs: 300 });
  expect(result).toMatchObject({ verdict: "unknown", reason: "timeout" });
  expect(result.stats.states).toBeGreaterThan(0);
});

test("a cycle of the fixed edges is reported as one", async () => {
  const { violation } = await dbcop([
    [read("x", 1), write("y", 1)],
    [read("y", 1), write("x", 1)],
  ]);
  expect(violation).toMatchObject({ kind: "cycle", operations: [0, 1, 2, 3] });
});

test("a long path of choices needs no stack", async () => {
  const { verdict, stats } = await dbcop(wideViolation(1, 50_000).slice(0, 1));
  expect([verdict, stats.states]).toEqual(["consistent", 50_001]);
});

test("a history without accesses is consistent", async () => {
  expect(await dbcop([[fence()]])).toMatchObject({ verdict: "consistent", witness: [0] });
});
