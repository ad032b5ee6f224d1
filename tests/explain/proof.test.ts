import fc from "fast-check";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { explain } from "../../src/explain/explain.js";
import { verify } from "../../src/explain/verify.js";
import { check, read, write } from "../../src/index.js";
import { machines } from "../reference/machines.js";
import { smallHistories } from "../support/histories.js";
import { fixture } from "../support/paths.js";
import { runs } from "../support/runs.js";
import { roundTrip, trace, tracesOf } from "./support.js";

const MODELS = ["sc", "tso", "pso", "wmo"];
const figure1c = tracesOf("paper", "tests.axe")[2];
const stored = () => JSON.parse(readFileSync(fixture("explain", "figure-1c.result.json"), "utf8"));

test("a stored result of format 1 is still accepted", () => {
  expect(verify(figure1c, stored())).toBe(true);
});

const firstCase = (result) => result.proof.argument.cases[0];
test.each(
  Object.entries({
    "a weaker model": (result) => (result.model = "tso"),
    "the other verdict": (result) => (result.verdict = "consistent"),
    "an unknown version": (result) => (result.proof.version = 3),
    "no proof": (result) => delete result.proof,
    "no core": (result) => delete result.core,
    "a smaller core": (result) => result.core.pop(),
    "an id out of range": (result) => result.core.push(18),
    "a final value that the history lacks": (result) => result.coreFinals.push("0"),
    "a missing case": (result) => result.proof.argument.cases.pop(),
    "swapped cases": (result) => result.proof.argument.cases.reverse(),
    "one case twice": (result) => (result.proof.argument.cases[1] = firstCase(result)),
    "a case without its assumption": (result) => (result.proof.argument = firstCase(result)),
    "a case that contains itself": ({ proof }) => (proof.argument.cases[0] = proof.argument),
    "an open cycle": (result) => firstCase(result).cycle.pop(),
    "an empty cycle": (result) => (firstCase(result).cycle = []),
    "a wrong reason": (result) => (firstCase(result).cycle[0].reason = "reads-from"),
    "a missing store order": (result) => firstCase(result).storeOrders.pop(),
    "a store order with no path": (result) => (firstCase(result).storeOrders[0].path = []),
    "a store order that rests on itself": (result) => {
      const [order] = firstCase(result).storeOrders;
      order.path = [{ from: order.earlier, to: order.later, reason: "store-order" }];
    },
    "a value that was stored after all": (result) =>
      (result.proof.argument = { kind: "unwritten-value", reader: 0 }),
  }),
)("rejects %s", (_, tamper) => {
  const result = stored();
  tamper(result);
  expect(verify(figure1c, result)).toBe(false);
});

test("rejects a proof with any one field replaced", () => {
  const result = stored();
  const objects = [result.proof];
  for (const object of objects) {
    for (const [key, value] of Object.entries(object)) {
      if (typeof value === "object") objects.push(value);
      for (const other of [null, "x", -1, {}, typeof value === "number" ? value + 1 : []]) {
        object[key] = other;
        expect(verify(figure1c, result)).toBe(false);
      }
      object[key] = value;
    }
  }
  expect(verify(figure1c, result)).toBe(true);
});

test("a core may not leave out a store that a load could have read", async () => {
  const violating = [[write("x", 1), write("x", 2), read("x", 1)]];
  const result = await explain(violating);
  expect(verify(violating, result)).toBe(true);
  expect(verify([...violating, [write("x", 1)]], result)).toBe(false);
  expect(verify([...violating, [write("x", 1)]], { ...result, core: [0, 1, 2, 3] })).toBe(false);
});

test("cases on a source must cover every store of the value", async () => {
  const history = trace("0: v0 := 1 | 0: v0 := 1 | 0: v0 := 2 | 0: v0 == 1");
  const result = await explain(history);
  expect(result.proof.argument).toMatchObject({ kind: "source-cases", reader: 3, sources: [0, 1] });
  expect(verify(history, result)).toBe(true);
  result.proof.argument.sources[1] = 0;
  expect(verify(history, result)).toBe(false);
});

test("synchronisation orders only what it pairs", async () => {
  for (const [violating, allowed] of [
    [
      "0: acquire v9 grant 1 | 0: v0 := 1 | 0: release v9 | 1: acquire v9 grant 2 | 1: v0 == 0",
      "0: acquire v8 grant 1 | 0: v0 := 1 | 0: release v8 | 1: acquire v9 grant 1 | 1: v0 == 0",
    ],
    [
      "0: v0 := 1 | 0: barrier 1 | 1: barrier 1 | 1: v0 == 0",
      "0: v0 := 1 | 0: barrier 1 | 1: barrier 2 | 1: v0 == 0",
    ],
    [
      "0: v0 := 1 | 0: signal 1 | 1: wait 0 | 1: v0 == 0",
      "0: v0 := 1 | 0: signal 1 | 1: wait 2 | 1: v0 == 0 | 2: signal 1",
    ],
  ]) {
    const result = await explain(trace(violating));
    expect(verify(trace(violating), result)).toBe(true);
    expect(verify(trace(allowed), result)).toBe(false);
  }
});

const REASONS = [
  "program-order",
  "fence",
  "dependency",
  "reads-from",
  "store-order",
  "overwritten-by",
  "final-value",
];

describe.each(MODELS)("%s", (model) => {
  test("no cycle, whatever its reasons, is accepted for an allowed history", () => {
    fc.assert(
      fc.property(
        smallHistories({ operations: 5, threads: 2, addresses: 2, times: "rising", values: 3 }),
        (history) => {
          fc.pre(machines[model](history));
          const core = history.threads.flat().map((_, id) => id);
          const claim = {
            verdict: "inconsistent",
            model,
            core,
            coreFinals: Object.keys(history.final),
          };
          for (const from of core) {
            for (const to of core.slice(from)) {
              for (const [there, back] of REASONS.flatMap((one) =>
                REASONS.map((other) => [one, other]),
              )) {
                const cycle = [
                  { from, to, reason: there },
                  { from: to, to: from, reason: back },
                ];
                const proof = { version: 1, argument: { kind: "cycle", storeOrders: [], cycle } };
                if (verify(history, { ...claim, proof })) return false;
              }
            }
          }
        },
      ),
      runs(20),
    );
  });
});

test("a proof carries over to a changed history or model only if that is a violation too", async () => {
  const changes = fc.array(
    fc.tuple(fc.nat(20), fc.constantFrom("value", "addr", "request"), fc.nat(2)),
    { minLength: 4, maxLength: 4 },
  );
  const answers = new Set();
  await fc.assert(
    fc.asyncProperty(
      smallHistories({ operations: 9, threads: 3, addresses: 2 }),
      changes,
      async (history, changes) => {
        const result = await explain(history);
        if (result.verdict === "consistent") return;
        for (const [at, field, value] of changes) {
          const changed = roundTrip(history);
          const operations = changed.threads.flat();
          const operation = operations[at % operations.length];
          if (field in operation) operation[field] = value;
          for (const model of MODELS) {
            const accepted = verify(changed, { ...result, model });
            answers.add(accepted);
            if (accepted) expect(machines[model](changed)).toBe(false);
          }
        }
      },
    ),
    runs(150),
  );
  expect(answers.size).toBe(2);
});

describe("the result of check", () => {
  test.each(MODELS)("is proved afresh under %s", async (model) => {
    await fc.assert(
      fc.asyncProperty(smallHistories({ operations: 10 }), async (history) => {
        expect(verify(history, await check(history, { model }))).toBe(true);
        const violation = { kind: "no-order", message: "", operations: [] };
        const claim = { verdict: "inconsistent", model, violation };
        expect(verify(history, claim)).toBe(!machines[model](history));
      }),
      runs(100),
    );
  });

  test("is rejected if its operations are allowed, or it is malformed", async () => {
    const result = await check(figure1c);
    expect(verify(figure1c, result)).toBe(true);
    for (const change of [
      { operations: [0, 1] },
      { operations: [99] },
      { operations: null },
      { cycle: [null] },
    ]) {
      expect(verify(figure1c, { ...result, violation: { ...result.violation, ...change } })).toBe(
        false,
      );
    }
    expect(verify(figure1c, { ...result, violation: undefined })).toBe(false);
  });
});
