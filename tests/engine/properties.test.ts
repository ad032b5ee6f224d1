import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { check, checkSC, parseTraces, verify } from "../../src/index.js";
import { satisfiesAxioms } from "../reference/axioms.js";
import { interleaves, machines } from "../reference/machines.js";
import { literalWsc } from "../reference/wsc.js";
import { flatten, smallHistories } from "../support/histories.js";
import { fixture } from "../support/paths.js";
import { runs } from "../support/runs.js";

const verdictOf = (allowed) => (allowed ? "consistent" : "inconsistent");

/** The operations with these ids, and the final values that are still written. */
function only(history, ids) {
  const kept = flatten(history).filter(({ id }) => ids.includes(id));
  const isWritten = ([addr, value]) =>
    value === 0 ||
    kept.some((store) => store.kind !== "read" && store.addr === +addr && store.value === value);
  return {
    threads: history.threads.map((_, thread) => kept.filter((one) => one.thread === thread)),
    final: Object.fromEntries(Object.entries(history.final).filter(isWritten)),
  };
}

describe.each(["sc", "tso", "pso", "wmo"])("%s", (model) => {
  async function agreesWith(histories, allows) {
    const verdicts = new Set();
    await fc.assert(
      fc.asyncProperty(histories, async (history) => {
        const result = await check(history, { model });
        verdicts.add(result.verdict);
        expect(result.verdict).toBe(verdictOf(allows(history)));
        if (result.verdict === "consistent") expect(verify(history, result)).toBe(true);
      }),
    );
    expect(verdicts.size).toBe(2);
  }

  test("agrees with its machine", () =>
    agreesWith(smallHistories({ operations: 10, times: "rising" }), machines[model]));

  test("agrees with its axioms, whatever the times", () =>
    agreesWith(
      smallHistories({ threads: 2, operations: 7, addresses: 2, times: "any" }),
      (history) => satisfiesAxioms(model, history),
    ));

  test("names operations that violate it by themselves, and a closed cycle among them", () =>
    fc.assert(
      fc.asyncProperty(smallHistories({ operations: 14, times: "rising" }), async (history) => {
        const { violation } = await check(history, { model });
        fc.pre(violation !== undefined);
        expect(machines[model](only(history, violation.operations))).toBe(false);
        violation.cycle?.forEach((edge, index, cycle) => {
          expect(edge.from).toBe(cycle.at(index - 1).to);
          expect(violation.operations).toContain(edge.from);
        });
      }),
    ));
});

test("each model allows all that the one before it allows", { tags: "sweep" }, async () => {
  const models = ["sc", "tso", "pso", "wmo", "pow"];
  const strongest = new Set();
  const histories = smallHistories({ threads: 3, operations: 16, atomics: false, times: "rising" });
  await fc.assert(
    fc.asyncProperty(histories, async (history) => {
      const results = await Promise.all(models.map((model) => check(history, { model })));
      const allowed = results.map(({ verdict }) => verdict === "consistent");
      expect(allowed).toEqual(allowed.toSorted());
      strongest.add(models[allowed.indexOf(true)]);
    }),
    runs(1500),
  );
  expect([...strongest]).toEqual(expect.arrayContaining(["sc", "tso", "pso", "wmo", undefined]));
});

/** Figure 1c of the wSC paper, with its threads shuffled and a few loads dropped or changed. */
function nearFigure1c() {
  const figure = parseTraces(readFileSync(fixture("paper", "tests.axe")))[2];
  const operations = Array.from({ length: figure.length }, (_, id) => figure.operation(id));
  const edits = fc.array(fc.tuple(fc.nat(figure.length - 1), fc.nat(3)), { maxLength: 2 });
  const order = fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 6 });
  return fc.tuple(edits, order).map(([changes, threadIds]) => {
    const values = new Map(changes.filter(([id]) => operations[id].kind === "read"));
    const edited = (id) => ({ ...operations[id], value: values.get(id) ?? operations[id].value });
    const idsOf = (thread) => [...operations.keys()].filter((id) => figure.thread(id) === thread);
    const threads = threadIds.map((thread) => idsOf(thread).map(edited));
    return { threads: threads.map((thread) => thread.filter(({ value }) => value < 3)) };
  });
}

test("the search decides histories that are wSC but not SC", { tags: "sweep" }, async () => {
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(nearFigure1c(), async (history) => {
      const result = await checkSC(history);
      outcomes.add(result.stage ?? result.verdict);
      expect(result.verdict).toBe(verdictOf(interleaves(history)));
      if (result.verdict === "consistent") expect(verify(history, result)).toBe(true);
      else expect(result.stage).toBe(literalWsc(history).consistent ? "search" : "saturation");
    }),
    runs(50),
  );
  expect([...outcomes].sort()).toEqual(["consistent", "saturation", "search"]);
});
