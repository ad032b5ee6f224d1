import fc from "fast-check";
import { expect, test } from "vitest";
import { toHistory } from "../../src/history/from-input.js";
import { fitsFenceOrder } from "../../src/decide/pow/fence-order.js";
import { powProblem } from "../../src/decide/pow/problem.js";
import { findSources } from "../../src/decide/sources.js";
import { finish } from "../../src/base/task.js";
import { literalPow } from "../reference/pow.js";
import { smallHistories } from "../support/histories.js";
import { fencedHistories } from "./histories.js";

function permutations(items) {
  if (items.length < 2) return [items];
  return items.flatMap((item, index) =>
    permutations(items.toSpliced(index, 1)).map((rest) => [item, ...rest]),
  );
}

test.each([
  ["arbitrary", smallHistories({ operations: 10, times: "any" })],
  ["fenced", fencedHistories()],
])("some order of the fences fits exactly when POW allows, on %s histories", (_, histories) => {
  fc.assert(
    fc.property(histories, fc.boolean(), (input, globalClock) => {
      const history = toHistory(input);
      const problem = finish(powProblem(history, finish(findSources(history)), globalClock));
      const fits = (fences) => finish(fitsFenceOrder(problem, fences));
      expect(permutations(problem.fences).some(fits)).toBe(literalPow(input, { globalClock }));
    }),
  );
});
