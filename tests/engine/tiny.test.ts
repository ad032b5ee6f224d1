import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { TinyCheck } from "../../src/decide/tiny.js";
import { toHistory } from "../../src/history/from-input.js";
import { MODELS } from "../../src/models/table.js";
import { machines } from "../reference/machines.js";
import { corpusCases } from "../support/corpus.js";
import { smallHistories } from "../support/histories.js";
import { hasCorpus } from "../support/paths.js";

describe.each(["sc", "tso", "pso", "wmo"])("the check of tiny histories under %s", (model) => {
  const tiny = new TinyCheck(MODELS[model]);

  test("agrees with the model's machine", () => {
    const answers = new Set();
    const property = fc.property(
      smallHistories({ operations: 10, addresses: 2 }),
      ({ threads }) => {
        const allows = tiny.allows(toHistory(threads));
        answers.add(allows);
        expect(allows ?? machines[model]({ threads })).toBe(machines[model]({ threads }));
      },
    );
    fc.assert(property);
    expect([...answers]).toEqual(expect.arrayContaining([true, false]));
  });

  test.skipIf(!hasCorpus)("agrees with Axe's own tests", () => {
    const answered = corpusCases("axe-suite/more-random", model).filter(
      ({ history }) => tiny.allows(history) !== undefined,
    );
    expect(answered.length).toBeGreaterThan(100);
    expect(
      answered.filter(
        ({ history, expected }) => tiny.allows(history) !== (expected === "consistent"),
      ),
    ).toEqual([]);
  });
});
