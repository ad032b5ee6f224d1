import fc from "fast-check";
import { expect, test } from "vitest";
import { parseTraces } from "../../src/formats/parse.js";
import { checkStrongest } from "../../src/api/strongest.js";
import { machines } from "../reference/machines.js";
import { literalPow } from "../reference/pow.js";
import { smallHistories } from "../support/histories.js";
import { machineHistory } from "./histories.js";

const PASSED_ON = "0: M[0] := 1\n1: M[0] == 1 @ 1:2\n1: M[1] := 1 @ 3:\n2: M[1] == 1 @ 1:2\n";
const TRACES = {
  sc: "0: M[0] := 1\n1: M[0] == 1",
  tso: "0: M[0] := 1\n0: M[1] == 0\n1: M[1] := 1\n1: M[0] == 0",
  pso: "0: M[0] := 1\n0: M[1] := 1\n1: M[1] == 1\n1: M[0] == 0",
  wmo: "0: M[0] := 1\n0: sync\n0: M[1] := 1\n1: M[1] == 1\n1: M[0] == 0",
  pow: `${PASSED_ON}2: M[0] == 0 @ 3:`,
};

test.each(Object.entries(TRACES))("finds %s", async (model, text) => {
  const result = await checkStrongest(parseTraces(text)[0]);
  expect(result).toMatchObject({ model, verdict: "consistent" });
});

test("agrees with the machines, and falls back on pow's violation", async () => {
  await fc.assert(
    fc.asyncProperty(smallHistories({ operations: 9, times: "rising" }), async (history) => {
      const model = ["sc", "tso", "pso", "wmo"].find((name) => machines[name](history));
      const verdict = model || literalPow(history) ? "consistent" : "inconsistent";
      expect(await checkStrongest(history)).toMatchObject({ model: model ?? "pow", verdict });
    }),
  );
});

test("uses a strategy where it has a meaning", async () => {
  const result = await checkStrongest(parseTraces(TRACES.pow)[0], {
    strategy: "wsc+enum",
    solver: "sat",
  });
  expect(result).toMatchObject({ model: "pow", verdict: "consistent" });
  expect(result.stats.timeMs.saturation).toBeGreaterThan(0);
});

test("is unknown when a stronger model is undecided", async () => {
  const history = machineHistory({ operations: 100, threads: 4, addresses: 4 });
  const result = await checkStrongest(history, { timeoutMs: 0 });
  expect(result).toMatchObject({ model: "sc", verdict: "unknown", reason: "timeout" });
});

test("refuses a model", async () => {
  await expect(checkStrongest([[]], { model: "tso" })).rejects.toThrow("chooses the model");
});
