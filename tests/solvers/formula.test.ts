import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { dimacsLines } from "../../encodings/dimacs.js";
import { toHistory } from "../../src/history/from-input.js";
import { check, InputError, read, write } from "../../src/index.js";
import { formulaText } from "../../src/api/formula.js";
import { machines } from "../reference/machines.js";
import { smallHistories } from "../support/histories.js";
import { installed } from "../support/programs.js";
import { runs } from "../support/runs.js";
import { gem5Traces, hardCases, pigeonholes, unorderedWrites } from "./support.js";

const textOf = async (input, format, model = "sc") =>
  [...(await formulaText(toHistory(input), format, model))].join("");

const run = (command, args, input) => spawnSync(command, args, { input, encoding: "utf8" });

// Each takes several formulas and says which are satisfiable.
const OUTSIDE_SOLVERS = [
  {
    format: "smt2",
    command: "z3",
    solve: (texts) =>
      run("z3", ["-in"], texts.join("(reset)\n"))
        .stdout.trim()
        .split("\n")
        .map((line) => ({ sat: true, unsat: false })[line]),
  },
  {
    format: "dimacs",
    command: "cadical",
    solve: (texts) =>
      texts.map((text) => ({ 10: true, 20: false })[run("cadical", ["-q", "-n"], text).status]),
  },
];

describe.each(OUTSIDE_SOLVERS)("$format", ({ format, command, solve }) => {
  const withSolver = test.skipIf(!installed(command));

  withSolver.each(["sc", "tso", "pso", "wmo"])("agrees with the %s machine", async (model) => {
    const arbitrary = fc.oneof(
      smallHistories({ operations: 10, times: "rising" }),
      smallHistories({ operations: 10, addresses: 2, values: 2 }),
    );
    const histories = fc.sample(arbitrary, runs(30, 10));
    const texts = await Promise.all(histories.map((history) => textOf(history, format, model)));
    const expected = histories.map(machines[model]);
    expect(solve(texts)).toEqual(expected);
    expect(new Set(expected).size).toBe(2);
  });

  withSolver("holds the search that wSC leaves", async () => {
    const cases = hardCases.slice(0, 6);
    const texts = await Promise.all(cases.map(({ history }) => textOf(history, format)));
    expect(solve(texts)).toEqual(cases.map(({ expected }) => expected === "consistent"));
  });

  withSolver("takes gem5 traces, valid or not", { tags: "sweep" }, async () => {
    const histories = [gem5Traces("in-order").at(-1), ...gem5Traces("out-of-order").slice(0, 2)];
    const texts = await Promise.all(histories.map((history) => textOf(history, format)));
    const results = await Promise.all(histories.map((history) => check(history)));
    expect(solve(texts)).toEqual(results.map(({ verdict }) => verdict === "consistent"));
  });

  withSolver("is unsatisfiable for a value that nobody stored", async () => {
    expect(solve([await textOf([[write("x", 1), read("x", 2)]], format)])).toEqual([false]);
  });

  test("refuses other models, and traces past the limits", { tags: "sweep" }, async () => {
    await expect(textOf(unorderedWrites(2), format, "pow")).rejects.toThrow(/pow has no formula/);
    const refusal = await textOf(unorderedWrites(720), format).catch((error) => error);
    expect(refusal).toBeInstanceOf(InputError);
    expect(refusal.message).toContain("250,000 choices");
  });
});

test("DIMACS refuses a formula past its limit of clauses", () => {
  const formula = { nodeCount: 0, fixed: { from: [], to: [] }, guarded: [], ...pigeonholes(13) };
  expect([...dimacsLines(formula)][0]).toBe("p cnf 182 1197\n");
  expect(() => dimacsLines(formula, 1196)).toThrow("over 1,196 clauses");
});
