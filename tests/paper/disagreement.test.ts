import { expect, test, vi } from "vitest";
import { command } from "../../src/cli/compare.js";
import { print, printProblem } from "../../src/cli/output.js";
import { compare, StrategiesDisagree } from "../../src/api/compare.js";
import { fixture } from "../support/paths.js";
import { fixtureTraces } from "./histories.js";

vi.mock("../../src/cli/output.js");
vi.mock("../../src/engine/search/dbcop.js", () => ({
  searchFrontiers: async () => ({ solved: false, stage: "search", refutation: { nodes: [] } }),
}));

test("a strategy that refutes everything makes compare reject", async () => {
  const comparison = compare(fixtureTraces("paper")[0], { strategies: ["auto", "dbcop"] });
  await expect(comparison).rejects.toThrow(StrategiesDisagree);
  await expect(comparison).rejects.toThrow("consistent by auto; inconsistent by dbcop");
});

test("the command shows the runs, calls it a bug and exits with 2", async () => {
  expect(await command.run([fixture("paper", "tests.axe")], { strategy: "auto,dbcop" })).toBe(2);
  expect(printProblem).toHaveBeenCalledExactlyOnceWith(
    expect.stringMatching(/^BUG: .*trace 0 .*: the strategies disagree/),
  );
  expect(print).toHaveBeenCalledWith(expect.stringMatching(/auto +consistent.*\n +dbcop +incon/));
});
