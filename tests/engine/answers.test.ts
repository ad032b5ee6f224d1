import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { check, parseTraces, verify } from "../../src/index.js";
import { corpusCases } from "../support/corpus.js";
import { fixture, hasCorpus, readAnswers } from "../support/paths.js";

const load = (...parts) => parseTraces(readFileSync(fixture(...parts)));

/** The verdicts, where a witness that fails `verify` counts as a verdict of its own. */
async function verdictsOf(histories, model) {
  const verdicts = [];
  for (const history of histories) {
    const result = await check(history, { model });
    verdicts.push(result.witness && !verify(history, result) ? "bad witness" : result.verdict);
  }
  return verdicts;
}

test.each([
  ["paper", "SC"],
  ["paper", "WSC"],
  ["hard", "SC"],
  ...["SC", "TSO", "PSO", "WMO"].map((model) => ["reported", model]),
])("fixtures/%s under %s", async (folder, model) => {
  const expected = readAnswers(fixture(folder, `${model}.txt`));
  expect(await verdictsOf(load(folder, "tests.axe"), model)).toEqual(expected);
});

test.each(["in-order.axe", "out-of-order.axe", "long.axe.gz"])("fixtures/gem5/%s", async (file) => {
  expect.hasAssertions();
  for (const history of load("gem5", file)) {
    for (const [, model, answer] of history.expectations[0].text.matchAll(/(\w+)=(OK|NO)/g)) {
      const expected = answer === "OK" ? "consistent" : "inconsistent";
      expect(await verdictsOf([history], model)).toEqual([expected]);
    }
  }
});

test.each(["sc", "tso", "pso", "wmo"])(
  "%s forbids a load of its own later store",
  async (model) => {
    const histories = parseTraces("0: M[0] == 1\n0: M[0] := 1\n");
    expect(await verdictsOf(histories, model)).toEqual(["inconsistent"]);
  },
);

test("under wmo, a load with no request time is as late as the request before it", async () => {
  const writer = "0: M[0] := 1\n0: sync\n0: M[1] := 1\n";
  const reader = (time) => `1: M[1] == 1 @ 1:2\n1: M[2] == 0 @ ${time}:\n1: M[0] == 0\ncheck\n`;
  const histories = parseTraces(writer + reader(3) + writer + reader(2));
  expect(await verdictsOf(histories, "wmo")).toEqual(["inconsistent", "consistent"]);
  const { violation } = await check(histories[0], { model: "wmo" });
  expect(violation.operations).toEqual([0, 1, 2, 3, 4, 5]);
});

describe.skipIf(!hasCorpus)("the corpus", { tags: "sweep" }, () => {
  const folders = ["gem5/in-order", "gem5/redirected", "gem5/out-of-order", "x86"];
  const models = ["sc", "tso", "pso", "wmo"];
  test.each([
    ["gem5/long", "sc"],
    ...[...folders, "axe-suite/litmus", "axe-suite/more-random"].flatMap((folder) =>
      models.map((model) => [folder, model]),
    ),
  ])("%s under %s", async (folder, model) => {
    const cases = corpusCases(folder, model);
    expect(cases.length).toBeGreaterThan(0);
    const histories = cases.map(({ history }) => history);
    expect(await verdictsOf(histories, model)).toEqual(cases.map(({ expected }) => expected));
  });
});
