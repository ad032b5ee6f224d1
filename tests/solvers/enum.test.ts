import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toHistory } from "../../src/history/from-input.js";
import { check, verify } from "../../src/index.js";
import { lower } from "../../src/decide/admit.js";
import { toSettings } from "../../src/engine/settings.js";
import { findSources } from "../../src/decide/sources.js";
import { topologicalOrder } from "../../src/engine/topological-order.js";
import { outcomeOf } from "../../src/decide/violation.js";
import { Run } from "../../src/engine/run.js";
import { finish } from "../../src/base/task.js";
import { completeWithSolver } from "../../src/decide/strategies/enum.js";
import { machines } from "../reference/machines.js";
import { corpusCases } from "../support/corpus.js";
import { smallHistories } from "../support/histories.js";
import { hasCorpus } from "../support/paths.js";
import { runs } from "../support/runs.js";
import { gem5Traces, hardCases, unorderedWrites } from "./support.js";

async function expectVerdict(history, options, expected) {
  const result = await check(history, options);
  expect(result.verdict).toBe(expected);
  if (expected === "consistent") expect(verify(history, result)).toBe(true);
  return result;
}

describe.each(["z3", "sat"])("%s", (solver) => {
  const options = { strategy: "wsc+enum", solver };

  test(
    "alone, with no saturation, agrees with every model's machine",
    { tags: "sweep" },
    async () => {
      const verdicts = new Set();
      const models = fc.constantFrom("sc", "tso", "pso", "wmo");
      const histories = smallHistories({ operations: 10, addresses: 2, times: "rising" });
      const property = fc.asyncProperty(histories, models, async (input, model) => {
        const history = toHistory(input);
        const sources = finish(findSources(history));
        const problem = lower(history, model).problem(sources);
        fc.pre(!sources.unwritten && "order" in finish(topologicalOrder(problem.order)));
        const run = new Run(history, toSettings());
        const solution = await completeWithSolver(problem, problem.order, solver, run);
        expect(solution.solved).toBe(machines[model](input));
        const result = { ...outcomeOf(history, sources, solution), model };
        if (solution.solved) expect(verify(history, result)).toBe(true);
        verdicts.add(solution.solved);
      });
      await fc.assert(property, runs(80, 40));
      expect(verdicts.size).toBe(2);
    },
  );

  test("decides the hard histories, all at once", { tags: "sweep" }, async () => {
    const results = await Promise.all(
      hardCases.map(({ history, expected }) => expectVerdict(history, options, expected)),
    );
    const { stage, stats } = results.at(-1);
    expect(stage).toBe("solver");
    expect(stats.conflicts).toBeGreaterThan(0);
    expect(stats.timeMs.solverStart).toBeGreaterThan(0);
    expect(stats.timeMs.solver).toBeGreaterThan(0);
  });

  test("completes a gem5 trace under a weak model", async () => {
    await expectVerdict(gem5Traces("in-order")[0], { ...options, model: "pso" }, "consistent");
  });

  test.skipIf(!hasCorpus)("completes CCM's store order on redirected gem5 traces", async () => {
    const sample = corpusCases("gem5/redirected", "sc").filter((_, index) => index % 44 === 0);
    for (const { history, expected } of sample) {
      await expectVerdict(history, { strategy: "ccm+enum", solver }, expected);
    }
  });

  test("too many open pairs give unknown before the solver starts", async () => {
    const result = await check(unorderedWrites(720), options);
    expect(result).toMatchObject({ verdict: "unknown", reason: "size" });
    expect(result.message).toContain("over 250,000 choices are open");
    expect(result.stats.timeMs.solverStart).toBe(0);
  });
});
