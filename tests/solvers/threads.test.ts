import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { CapacityError } from "../../encodings/formula.js";
import { THREADS } from "../../encodings/threads.js";
import { toHistory } from "../../src/history/from-input.js";
import { check, fence } from "../../src/index.js";
import { scProblem } from "../../src/decide/admit.js";
import { toSettings } from "../../src/engine/settings.js";
import { findSources } from "../../src/decide/sources.js";
import { Residual } from "../../src/engine/solvers/residual.js";
import { solveResidual } from "../../src/engine/solvers/solve.js";
import { Run } from "../../src/engine/run.js";
import { finish } from "../../src/base/task.js";
import { seqcheck } from "../support/cli.js";
import { fixture, root } from "../support/paths.js";
import { pigeonholes, runScript, unorderedWrites } from "./support.js";

function solveEndlessly(solver, options) {
  const history = toHistory([[fence()]]);
  const residual = new Residual(scProblem(history, finish(findSources(history))));
  const { variableCount, clauses } = pigeonholes(13);
  for (let count = 0; count < variableCount; count++) residual.addChoice();
  for (const clause of clauses) residual.requireOneOf(clause);
  return solveResidual(residual, solver, new Run(history, toSettings(options)));
}

const stillWorks = async (solver) => {
  const result = await check(unorderedWrites(3), { strategy: "wsc+enum", solver });
  expect(result.verdict).toBe("consistent");
};

describe.each(["z3", "sat"])("%s", (solver) => {
  test(
    "stops at the timeout, also while waiting for a thread, and then works again",
    { tags: "sweep" },
    async () => {
      await stillWorks(solver);
      const checks = Array.from({ length: 5 }, () => solveEndlessly(solver, { timeoutMs: 200 }));
      for (const { reason } of await Promise.allSettled(checks))
        expect(reason.limit).toBe("timeout");
      await stillWorks(solver);
    },
  );

  test("stops in the middle of solving when the signal aborts", { tags: "sweep" }, async () => {
    const controller = new AbortController();
    const reason = new Error("enough");
    let started = false;
    let beats = 0;
    const onProgress = ({ stage }) => {
      started ||= stage === "solverStart";
      if (started && stage === "solver" && ++beats === 4) controller.abort(reason);
    };
    const solving = solveEndlessly(solver, { signal: controller.signal, onProgress });
    await expect(solving).rejects.toBe(reason);
  });

  test(
    "is quiet, stays flat, installs no handler and lets the process exit",
    { tags: "sweep" },
    () => {
      const { status, stdout, stderr } = runScript(`
      const history = ${JSON.stringify(unorderedWrites(4))};
      const handlers = () => process.eventNames().map((name) => process.listenerCount(name)).join();
      const megabytesAfter = async (checks) => {
        while (checks-- > 0) await library.check(history, { strategy: "wsc+enum", solver: "${solver}" });
        gc();
        return process.memoryUsage.rss() / 2 ** 20;
      };
      const handlersBefore = handlers();
      const warm = await megabytesAfter(15);
      const growth = (await megabytesAfter(45)) - warm;
      console.log(JSON.stringify({ growth, sameHandlers: handlers() === handlersBefore }));`);
      expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
      const { growth, sameHandlers } = JSON.parse(stdout);
      expect(sameHandlers).toBe(true);
      expect(growth).toBeLessThan(90);
    },
  );

  test("runs from the bundled command", { tags: "sweep" }, () => {
    const input = "0: M[0] := 1\n1: M[0] := 2\n2: M[0] == 1\n3: M[0] == 2\n";
    const args = ["check", "-", "--json", "--strategy", "wsc+enum", "--solver", solver];
    const { status, stdout, stderr } = seqcheck(args, { input });
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(JSON.parse(stdout).stats.timeMs.solverStart).toBeGreaterThan(0);
  });
});

test.each([
  ["none", undefined],
  ["the first", 1],
  ["the last", 300],
])(
  "Z3 outlasts its lazy rounds when, of many choices that close a cycle, %s does not",
  { tags: "sweep" },
  async (_, free) => {
    // One choice is enough for the clause, so each round shows only one cycle.
    const variables = Array.from({ length: 300 }, (_, index) => index + 1);
    const guarded = variables
      .filter((literal) => literal !== free)
      .map((literal) => ({ literal, from: 1, to: 0 }));
    const formula = {
      nodeCount: 2,
      fixed: { from: [0], to: [1] },
      variableCount: 300,
      guarded,
      clauses: [variables],
    };
    const thread = await THREADS.z3.acquire(new AbortController().signal);
    const { assignment, conflicts } = await thread.solve(formula);
    THREADS.z3.release(thread);
    expect(assignment && variables.filter((variable) => assignment[variable])).toEqual(
      free && [free],
    );
    // In rounds alone, refuting it would take a cycle for each choice.
    if (!free) expect(conflicts).toBeLessThan(variables.length);
  },
);

describe("running out of memory", () => {
  test.runIf(process.platform === "linux")("in Z3 points to the other solver", () => {
    const command = `ulimit -v 2000000; exec "$0" dist/bin/seqcheck.cjs check "$1" --strategy wsc+enum`;
    const args = ["-c", command, process.execPath, fixture("gem5-logs", "mesi-timing.axe")];
    const { status, stdout } = spawnSync("bash", args, { cwd: root, encoding: "utf8" });
    expect(stdout).toContain("z3-solver ran out of memory; try --solver sat");
    expect(status).toBe(3);
  });

  test("in MiniSat is an error of its own", { tags: "sweep" }, async () => {
    const variableCount = 1_000_000;
    const clauses = [Array.from({ length: variableCount }, (_, index) => index + 1)];
    const formula = {
      nodeCount: 0,
      fixed: { from: [], to: [] },
      guarded: [],
      variableCount,
      clauses,
    };
    const thread = await THREADS.sat.acquire(new AbortController().signal);
    await expect(thread.solve(formula)).rejects.toThrow(CapacityError);
    THREADS.sat.discard(thread);
  });
});
