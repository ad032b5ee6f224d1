import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Excerpt } from "../../src/explain/excerpt.js";
import { explainViolation } from "../../src/explain/explain.js";
import { Parts } from "../../src/explain/parts.js";
import { withIds } from "../../src/explain/renumber.js";
import { termsOf } from "../../src/explain/verifier/axioms.js";
import { toHistory } from "../../src/history/from-input.js";
import { startingFrom } from "../../src/history/history.js";
import { check, explain, render, verify } from "../../src/index.js";
import { MEMORY_ORDER_NAMES, MODELS } from "../../src/models/table.js";
import {
  DETAILED_MODELS,
  detailedHistories,
  referenceAllows,
} from "../support/detailed-histories.js";
import { runs } from "../support/runs.js";
import { onePairHistories } from "./one-pair.js";
import { roundTrip, trace } from "./support.js";

const withOptions = (histories, ...options) => fc.tuple(histories, fc.constantFrom({}, ...options));
const cases = fc.oneof(
  withOptions(onePairHistories),
  withOptions(detailedHistories()),
  withOptions(detailedHistories({ accesses: 5, widths: "misaligned" })),
  withOptions(detailedHistories({ accesses: 5, widths: "askew" })),
  withOptions(detailedHistories({ accesses: 5, widths: "masked" })),
  withOptions(detailedHistories({ accesses: 4, widths: "split" })),
  withOptions(detailedHistories({ values: 3, unknowns: true }), { initial: "unknown" }),
  withOptions(detailedHistories({ times: true }), { window: 2 }, { realTime: true }),
);

test.each(MEMORY_ORDER_NAMES)("the verifier knows the rules of %s by their names", (model) => {
  const { rules, hazard } = termsOf({ model }).axioms;
  const names = [...Object.keys(rules), ...(hazard ? [hazard] : [])];
  expect(names.sort()).toEqual(Object.keys(MODELS[model].keeps).sort());
});

describe.each(DETAILED_MODELS)("under %s", (model) => {
  test("every result verifies, and no operation of a core can go", async () => {
    const verdicts = new Set();
    const property = fc.asyncProperty(cases, async ([history, options]) => {
      const result = roundTrip(await explain(history, { model, ...options }));
      verdicts.add(result.verdict);
      expect(verify(history, result)).toBe(true);
      if (result.verdict === "consistent") return;
      expect(verify(history, await check(history, { model, ...options }))).toBe(true);
      // The core of a torn value has the store of each byte, and not all that those stores need.
      if (result.byteSources) return;
      const parts = new Parts(startingFrom(toHistory(history), options.initial));
      for (const rest of result.core.map((id) => parts.without(result.core, [id]))) {
        if (rest.length === 0) continue;
        expect((await check(new Excerpt(parts, rest), { model, ...options })).verdict).toBe(
          "consistent",
        );
      }
    });
    await fc.assert(property, runs(100));
    expect(verdicts.size).toBe(2);
  });

  test("an excerpt of an allowed history is allowed", () => {
    const property = fc.asyncProperty(cases, fc.nat(), async ([input, options], choice) => {
      const history = startingFrom(toHistory(input), options.initial);
      if ((await check(history, { model, ...options })).verdict !== "consistent") return;
      const parts = new Parts(history);
      const excerpt = new Excerpt(
        parts,
        parts.withNeeds(parts.all().filter((id) => (choice | 1) & (1 << id))),
      );
      expect((await check(excerpt, { model, ...options })).verdict).toBe("consistent");
    });
    return fc.assert(property, runs(75));
  });
});

/** A proof of version 1 need not name its rules, so any rule of the model may keep an edge. */
const withoutRules = (result) =>
  JSON.parse(JSON.stringify(result), function (key, value) {
    if (key === "version") return 1;
    return key === "rule" && this.through === undefined ? undefined : value;
  });

const withoutDetail = ({ threads }, at, field) => {
  const copy = roundTrip({ threads });
  const operations = copy.threads.flat().filter((operation) => field in operation);
  const operation = operations[at % operations.length] ?? {};
  Object.assign(operation, { [field]: undefined, weak: undefined });
  return roundTrip(copy);
};

test(
  "a witness or a proof made for another model or history is taken only if it is right",
  { tags: "sweep" },
  async () => {
    const answers = new Set();
    const models = fc.constantFrom("pso", "wmo", "rvwmo", "armv8");
    const fields = fc.constantFrom("dependsOn", "acquire", "release", "pairedWith");
    const property = fc.asyncProperty(
      cases,
      models,
      models,
      fc.nat(),
      fields,
      async ([strict, options], maker, model, at, field) => {
        const loose = withoutDetail(strict, at, field);
        for (const [made, claimed] of [
          [strict, loose],
          [loose, strict],
        ]) {
          const result = {
            ...withoutRules(await explain(made, { model: maker, ...options })),
            model,
          };
          const accepted = verify(claimed, result);
          answers.add(`${result.verdict} ${accepted}`);
          // The reference is slow, so it is asked only where the engine would disagree.
          const { verdict } = await check(claimed, { model, ...options });
          if (accepted && verdict !== result.verdict) {
            expect(referenceAllows(model, claimed, options)).toBe(result.verdict === "consistent");
          }
        }
      },
    );
    await fc.assert(property, runs(300, 100));
    expect(answers.size).toBe(4);
  },
);

const PASSING =
  "0: M[0]:8 := 7 | 0: sync w,w | 0: M[8]:4 := 1 | 1: M[8]:4 == 1 | 1: M[0]:1 == 0 addr ^1";
const PAIRS = "0: M[0]:4 == 0 | 0: M[0]:4 := 1 pair ^1 | 1: M[0]:4 == 0 | 1: M[0]:4 := 2 pair ^1";
const LATE_BYTE =
  "0: M[4]:1 == 1 | 0: M[0]:1 := 7 data ^1 | 0: M[0]:2 == 7 | 0: M[0]:2 == 7 | 1: M[1]:1 := 2 | 1: sync | 1: M[4]:1 := 1";
const STALE = "0: M[0] := 1 @ 1:2 | 1: M[1] := 1 | 1: M[0] == 0 @ 5:6";
const TWO_VALUES = "0: M[0] == 1 | 1: M[0] == 2";

test.each([
  ["a late byte", LATE_BYTE, {}],
  [
    "an acquire of what an atomic stored",
    "0: { M[0]:1 == 0; M[0]:1 := 1 } @ 7:9 | 0: M[0]:2 == 1 acq @ 4:5",
    { realTime: true },
  ],
])("under armv8, a violation that rests on %s verifies", async (_, text, options) => {
  for (const decide of [check, explain]) {
    const result = await decide(trace(text), { model: "armv8", ...options });
    expect([result.verdict, verify(trace(text), result)]).toEqual(["inconsistent", true]);
  }
});

test("a proof names the architecture's rule for each edge of a thread", async () => {
  const rulesOf = async (model) =>
    (await explain(trace(PASSING), { model })).proof.argument.cycle.flatMap(
      ({ rule }) => rule ?? [],
    );
  expect(await rulesOf("rvwmo")).toEqual([
    "rule 4: a fence orders its two sets",
    "rule 9: address dependency",
  ]);
  expect(await rulesOf("armv8")).toEqual([
    "bob: a barrier orders its two sets",
    "dob: address dependency",
  ]);
});

test("only a proof that a verifier of version 1 would misread has version 2", async () => {
  const versionOf = async (text, options) => (await explain(trace(text), options)).proof.version;
  const coherence = "0: M[0] := 1 | 0: M[0] == 0";
  expect(await versionOf(coherence, { model: "wmo" })).toBe(1);
  expect(await versionOf(coherence, { model: "rvwmo" })).toBe(2);
  expect(await versionOf(coherence, { initial: "unknown" })).toBe(2);
  expect(await versionOf(PASSING, { model: "sc" })).toBe(2);
});

const firstEdge = (result, reason) =>
  result.proof.argument.cycle.find((edge) => edge.reason === reason);
test.each([
  [
    "another rule",
    PASSING,
    {},
    (result) => (firstEdge(result, "dependency").rule = "dob: data dependency"),
  ],
  ["no rule", PASSING, {}, (result) => delete firstEdge(result, "fence").rule],
  ["a core without its fence", PASSING, {}, (result) => result.core.splice(1, 1)],
  ["another source", PASSING, {}, (result) => (firstEdge(result, "overwritten-by").source = 2)],
  [
    "another thread's load as its pair",
    PAIRS,
    {},
    (result) => (firstEdge(result, "overwritten-by").through = 2),
  ],
  [
    "a whole load for its forwarded byte",
    LATE_BYTE,
    {},
    (result) =>
      result.proof.argument.cycle.forEach((edge) => delete edge.fromPart && delete edge.toPart),
  ],
  ["a wider window", STALE, { window: 1 }, (result) => (result.window = 2)],
  ["no window", STALE, { window: 1 }, (result) => delete result.window],
  ["no real time", STALE, { realTime: true }, (result) => delete result.realTime],
  ["unknown memory for zeros", "0: M[0] == 5", {}, (result) => (result.initial = "unknown")],
  [
    "one reading twice",
    TWO_VALUES,
    { initial: "unknown" },
    ({ proof: { argument } }) => (argument.readings[1] = argument.readings[0]),
  ],
])("refuses a proof with %s", async (_, text, options, forge) => {
  const result = roundTrip(await explain(trace(text), { model: "armv8", ...options }));
  expect(verify(trace(text), result)).toBe(true);
  forge(result);
  expect(verify(trace(text), result)).toBe(false);
});

test.each([
  ["a store that has one of the load's bytes", "2: M[1]:1 := 0"],
  ["a store of an unknown value", "2: M[0]:2 := ?"],
])("refuses a core that leaves out %s", async (_, added) => {
  const text = "0: M[0]:2 := 257 | 0: M[0]:2 == 1";
  const result = await explain(trace(text), { model: "rvwmo" });
  expect(verify(trace(text), result)).toBe(true);
  expect(verify(trace(`${text} | ${added}`), result)).toBe(false);
});

describe("a witness", () => {
  const TORN = "0: M[1]:2 := 257 | 1: M[1]:1 == 1 | 1: M[2]:1 == 0";
  const claim = (model, witness, more) => ({ verdict: "consistent", model, witness, ...more });

  test("needs its early parts, each in its place", () => {
    const accepts = (earlyParts) => verify(trace(TORN), claim("sc", [1, 2, 0], { earlyParts }));
    const early = { id: 0, part: 0, before: 0 };
    expect(accepts([early])).toBe(true);
    for (const change of [
      { part: 1 },
      { part: 2 },
      { part: "load" },
      { id: 1 },
      { before: 1 },
      { before: 3 },
    ]) {
      expect(accepts([{ ...early, ...change }])).toBe(false);
    }
    for (const malformed of [undefined, null, [null], [early, early]])
      expect(accepts(malformed)).toBe(false);
  });

  test("may split an atomic under armv8 alone, and never around another thread's store", () => {
    const earlyParts = [{ id: 0, part: "load", before: 0 }];
    const accepts = (model, other) =>
      verify(
        trace(`0: { M[0] == 0; M[0] := 1 } | 1: ${other}`),
        claim(model, [1, 0], { earlyParts }),
      );
    expect(accepts("armv8", "M[0] == 0")).toBe(true);
    expect(accepts("rvwmo", "M[0] == 0")).toBe(false);
    expect(accepts("armv8", "M[0] := 2")).toBe(false);
  });

  test("may put a partial fence anywhere, but not the accesses that it orders", () => {
    const history = trace("0: M[0] := 1 | 0: sync w,w | 0: M[1] := 1");
    expect(verify(history, claim("rvwmo", [0, 2, 1]))).toBe(true);
    expect(verify(history, claim("rvwmo", [2, 1, 0]))).toBe(false);
  });

  test("keeps the window, real time and one value for unknown memory", () => {
    const order = [1, 2, 0];
    expect(verify(trace(STALE), claim("tso", order, { window: 2 }))).toBe(true);
    expect(verify(trace(STALE), claim("tso", order, { window: 1 }))).toBe(false);
    expect(verify(trace(STALE), claim("tso", order, { realTime: true }))).toBe(false);
    expect(verify(trace("0: M[0] == 1"), claim("sc", [0], { initial: "unknown" }))).toBe(true);
    expect(verify(trace(TWO_VALUES), claim("sc", [0, 1], { initial: "unknown" }))).toBe(false);
  });
});

test("an excerpt gives no operation a request time that real time would use", async () => {
  const history = trace(
    "0: M[0] := 1 @ 1:2 | 1: M[1] := 1 @ 9: | 1: M[2] := 1 @ 5: | 1: M[0] == 0",
  );
  const options = { model: "tso", realTime: true };
  const parts = new Parts(history);
  expect((await check(history, options)).verdict).toBe("consistent");
  expect((await check(new Excerpt(parts, parts.withNeeds([0, 1, 3])), options)).verdict).toBe(
    "consistent",
  );
});

test("a branch outlives the operation that carried it", async () => {
  const text =
    "0: M[0] == 1 | 0: M[2] == 0 ctrl ^1 | 0: M[1] := 1 | 1: M[1] == 1 | 1: M[0] := 1 data ^1";
  const result = await explain(trace(text), { model: "rvwmo" });
  expect(result.core).toEqual([0, 2, 3, 4]);
  expect(verify(trace(text), result)).toBe(true);
});

test("a core keeps the widths of stated values when the widest access goes", async () => {
  const history = trace("init M[0] == 513 | 0: M[0]:2 == 513 | 1: M[1]:1 == 0");
  const result = await explain(history);
  expect(result.core).toEqual([1]);
  expect(verify(history, result)).toBe(true);
  expect(render(history, result)).toContain("init M[0]:2 == 513");
});

test.each([
  [STALE, { window: 1 }, ["window"], "rests on --window 1"],
  [STALE, { realTime: true, window: 9 }, ["real-time"], "rests on --real-time"],
  ["0: M[0] == 5", {}, ["initial"], "--initial unknown removes it"],
])("says what the violation of %s rests on, with %j", async (text, options, restsOn, words) => {
  const result = await explain(trace(text), options);
  expect(result.restsOn).toEqual(restsOn);
  expect(render(trace(text), result)).toContain(words);
});

test.each([
  ["0: M[0] := 1 | 0: M[0] == 0", { window: 0 }],
  ["0: M[0] := 1 | 0: M[0] == 5", {}],
  ["0: M[0] == 0 | 1: M[0] == 5", {}],
])("names no assumption where %s is wrong without it", async (text, options) => {
  expect(await explain(trace(text), options)).not.toHaveProperty("restsOn");
});

test("a long trace is checked again with unknown memory only if it was easy", async () => {
  const history = trace(`0: M[0] == 5${" | 1: M[1] == 0".repeat(100_001)}`);
  const easy = await check(history);
  expect((await explainViolation(history, easy)).restsOn).toEqual(["initial"]);
  const hard = { ...easy, stats: { ...easy.stats, conflicts: 1_000_000 } };
  const explained = await explainViolation(history, hard);
  expect(explained).not.toHaveProperty("restsOn");
  expect(verify(history, explained)).toBe(true);
});

test("an explanation of an excerpt, renumbered, verifies against the whole", async () => {
  const whole = trace(`2: M[64]:1 := 1 | ${PAIRS}`);
  const excerpt = new Excerpt(new Parts(whole), [1, 2, 3, 4]);
  const result = withIds(await explain(excerpt, { model: "rvwmo" }), excerpt.ids);
  expect(result).toMatchObject({ core: [1, 2, 3, 4], pattern: "broken atomicity" });
  expect(verify(whole, result)).toBe(true);
});
