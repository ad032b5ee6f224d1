import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { verify } from "../../src/explain/verify.js";
import { check } from "../../src/index.js";
import { machines } from "../reference/machines.js";
import { corpusCases } from "../support/corpus.js";
import { smallHistories, tangles } from "../support/histories.js";
import { hasCorpus } from "../support/paths.js";
import { runs } from "../support/runs.js";
import { fixtureTraces, replicatedRuns, toThreads } from "./histories.js";

const SEARCHES = [{ strategy: "dbcop" }, { strategy: "wsc+dbcop" }];
const withSolvers = (strategy) => ["z3", "sat"].map((solver) => ({ strategy, solver }));
const ENUMS = [...withSolvers("wsc+enum"), ...withSolvers("ccm+enum")];
const ALL = [{ strategy: "auto" }, ...SEARCHES, ...ENUMS];

async function expectVerdict(history, expected, contenders, model = "sc") {
  for (const contender of contenders) {
    const result = await check(history, { model, ...contender });
    expect({ ...contender, verdict: result.verdict }).toEqual({ ...contender, verdict: expected });
    if (result.witness) expect(await verify(history, result)).toBe(true);
  }
}

const byMachine = (model, history) => (machines[model](history) ? "consistent" : "inconsistent");

test.each(["sc", "tso", "pso", "wmo"])("the searches agree with the %s machine", async (model) => {
  const histories = smallHistories({ operations: 9, times: "rising" });
  await fc.assert(
    fc.asyncProperty(histories, (history) =>
      expectVerdict(history, byMachine(model, history), SEARCHES, model),
    ),
  );
});

test("all strategies and solvers agree with brute force", async () => {
  const examples = [...fixtureTraces("paper"), ...fixtureTraces("kernel")].map(toThreads);
  await fc.assert(
    fc.asyncProperty(fc.oneof(smallHistories(), replicatedRuns()), (history) =>
      expectVerdict(history, byMachine("sc", history), ALL),
    ),
    { ...runs(150), examples: examples.map((history) => [history]) },
  );
});

test("all strategies and solvers agree where saturation does not decide", async () => {
  await fc.assert(
    fc.asyncProperty(tangles(), async (history) =>
      expectVerdict(history, (await check(history)).verdict, ALL),
    ),
    runs(30),
  );
});

// STRIDE=1 runs the whole corpus.
describe.skipIf(!hasCorpus).each(["gem5/in-order", "gem5/redirected"])(
  "%s",
  { tags: "sweep" },
  (folder) => {
    test("the searches decide every trace", async () => {
      for (const { history, expected } of corpusCases(folder, "sc")) {
        await expectVerdict(history, expected, SEARCHES);
      }
    });

    test("the solvers decide a sample", { timeout: 3_600_000 }, async () => {
      const stride = Number(process.env.STRIDE ?? 89);
      for (const { history, expected } of corpusCases(folder, "sc")) {
        if (history.index % stride === 0) await expectVerdict(history, expected, ENUMS);
      }
    });
  },
);

test.skipIf(!hasCorpus).each(["sc", "tso", "pso", "wmo"])(
  "wsc+dbcop decides gem5's out-of-order runs under %s",
  { tags: "sweep" },
  async (model) => {
    for (const { history, expected } of corpusCases("gem5/out-of-order", model)) {
      await expectVerdict(history, expected, [{ strategy: "wsc+dbcop" }], model);
    }
  },
);
