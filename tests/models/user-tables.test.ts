import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import ibm370 from "../../examples/ibm370.js";
import { explore, litmus } from "../../src/explore/index.js";
import { lower } from "../../src/decide/admit.js";
import { finish } from "../../src/base/task.js";
import { findSources } from "../../src/decide/sources.js";
import { toSettings } from "../../src/engine/settings.js";
import { toHistory } from "../../src/history/from-input.js";
import {
  check,
  explain,
  fence,
  InputError,
  models,
  parseTraces,
  read,
  verify,
  write,
} from "../../src/index.js";
import { methodsAlone } from "../open/support.js";
import { jsonLines, seqcheck } from "../support/cli.js";
import { root } from "../support/paths.js";

const tableOf = (rules, more) => ({ name: "mine", forwarding: true, keeps: { ...rules }, ...more });
const keep = (earlier, later, when) => ({ earlier, later, when });
const LOADS = keep("load", "access");

const FORWARDED = `0: M[0] := 1\n0: M[0] == 1\n0: M[1] == 0\n1: M[1] := 1\n1: M[1] == 1\n1: M[0] == 0\n`;
const [forwarded] = parseTraces(FORWARDED);
const buffering = {
  threads: [
    [write("x", 1), fence(), read("y", 0)],
    [write("y", 1), fence(), read("x", 0)],
  ],
};
const passing = {
  threads: [
    [write("x", 1), fence(), write("y", 1)],
    [read("y", 1), read("x", 0)],
  ],
};
const [timed] = parseTraces("0: M[0] := 1\n0: M[1] := 1\n1: M[1] == 1 @ 1:2\n1: M[0] == 0 @ 3:4\n");
const [incoherent] = parseTraces("0: M[0] := 1\n0: M[0] := 2\n1: M[0] == 2\n1: M[0] == 1\n");
const [repeated] = parseTraces(`${FORWARDED}2: M[0] := 1\n2: M[1] := 1\n`);

test.each([
  [
    "a fence for stores orders stores",
    passing,
    [LOADS, keep("store", "store", "fence between")],
    false,
  ],
  ["and no load", buffering, [LOADS, keep("store", "store", "fence between")], true],
  ["a fence with no rule orders nothing", passing, [LOADS], true],
  [
    "times order their classes",
    timed,
    [keep("store", "store"), keep("load", "load", "answered first")],
    false,
  ],
  ["and no others", timed, [keep("store", "store"), keep("load", "store", "answered first")], true],
  ["a table with no rules is coherent", incoherent, [], false],
])("%s", async (_, history, rules, isAllowed) => {
  const result = await explain(history, { model: tableOf(rules) });
  expect(result.verdict).toBe(isAllowed ? "consistent" : "inconsistent");
  expect(verify(history, JSON.parse(JSON.stringify(result)))).toBe(true);
});

test("IBM 370 forbids what only forwarding gives, and the proof cites its rules", async () => {
  expect((await check(forwarded, { model: { ...ibm370, forwarding: true } })).verdict).toBe(
    "consistent",
  );
  const result = await explain(forwarded, { model: ibm370 });
  expect(result).toMatchObject({
    verdict: "inconsistent",
    model: "ibm370",
    table: ibm370,
    coreAllowedBy: "tso",
  });
  expect(result.proof.argument.cycle.map(({ rule }) => rule)).toContain(
    "a load precedes all that follows",
  );
  expect(verify(forwarded, result)).toBe(true);
  for (const table of [
    { ...ibm370, forwarding: true },
    { ...ibm370, name: "other" },
    undefined,
    7,
    {},
  ])
    expect(verify(forwarded, { ...result, table })).toBe(false);
  expect(verify(repeated, await check(repeated, { model: ibm370 }))).toBe(true);
});

test("one late byte of a load does not make the others late", () => {
  const table = tableOf([keep("store", "load", "local successor")], { forwardsByByte: true });
  const [history] = parseTraces("0: M[0]:1 := 1\n0: M[1]:1 := 2\n0: M[0]:2 == 513\n0: M[1]:1 := 3");
  const result = { verdict: "consistent", model: "mine", table, witness: [1, 2, 3, 0] };
  expect(verify(history, result)).toBe(true);
});

test("under ztso a load that is a release follows an earlier store", async () => {
  const thread = (own, other) => [write(own, 1), { ...read(other, 0), release: true }];
  const result = await check([thread("x", "y"), thread("y", "x")], { model: "ztso" });
  expect(result.verdict).toBe("inconsistent");
});

test("a load is not called stale for a fence or a release that the table ignores", () => {
  const released = {
    threads: [[write("x", 1), { ...write("y", 1), release: true }], passing.threads[1]],
  };
  const model = toSettings({ model: tableOf([LOADS]) });
  for (const history of [passing, released])
    expect(methodsAlone(history, { model })).toEqual({
      searches: [true, true],
      findsStaleLoad: false,
    });
});

describe("edges", () => {
  // Each long run of one kind would make its edges to the next quadratic.
  const runs = [read("x", 0), write("x", 0), read("x", 0), fence(), write("x", 0), read("x", 0)];
  const thread = runs.flatMap((operation) => Array(300).fill(operation));
  const history = toHistory({ threads: [thread] });
  const edgesUnder = (model) =>
    lower(history, toSettings({ model })).problem(finish(findSources(history))).order.from.length;

  test.each(Object.keys(models))("of a copy of %s are those of the model", (name) => {
    expect(edgesUnder({ ...models[name], name: "copy" })).toBe(edgesUnder(name));
  });

  test.each([undefined, "same address", "fence between"])(
    "are few for any classes, when: %s",
    (when) => {
      for (const earlier of ["load", "store", "access"]) {
        for (const later of ["load", "store", "access"])
          expect(edgesUnder(tableOf([keep(earlier, later, when)]))).toBeLessThan(6 * thread.length);
      }
    },
  );
});

test("a built-in table stands for its model, and cannot be changed", async () => {
  const result = await check(forwarded, { model: structuredClone(models.armv8) });
  expect([result.model, result.table]).toEqual(["armv8", undefined]);
  expect(() => delete models.tso.keeps["stores stay in order"]).toThrow();
});

test("a table is read anew for each check", async () => {
  const model = tableOf([LOADS]);
  const before = await check(passing, { model });
  model.keeps.stores = keep("store", "store");
  expect([before.verdict, (await check(passing, { model })).verdict]).toEqual([
    "consistent",
    "inconsistent",
  ]);
  expect(verify(passing, before)).toBe(true);
});

const withRule = (rule, more) => tableOf({ odd: rule }, more);
const linked = (via, then) => withRule({ earlier: "load", later: "access", via, then });

test.each([
  [[], "a name or a table, not an array"],
  [{ keeps: {} }, "needs a name"],
  [{ ...models.tso, forwarding: false }, 'model "tso": that name is built in'],
  [tableOf({}, { name: "Strongest" }), "that name is built in"],
  [tableOf({}, { forwardng: true }), 'unknown field "forwardng"'],
  [tableOf({}, { forwarding: "yes" }), "forwarding must be true or false"],
  [tableOf({}, { keeps: [LOADS] }), "keeps must be an object"],
  [tableOf({}, { keeps: new Map() }), "keeps must be an object"],
  [tableOf({}, { forwarding: false, forwardsByByte: true }), "forwardsByByte needs forwarding"],
  [withRule(null), 'rule "odd": a rule must be an object'],
  [withRule({ earlier: "load" }), 'rule "odd": it needs both'],
  [withRule({ ...LOADS, wen: "same address" }), 'rule "odd": unknown field "wen"'],
  [
    withRule(keep("loads", "store")),
    'model "mine", rule "odd": unknown class "loads"; choose from "load"',
  ],
  [withRule(keep("load", [])), "unknown class"],
  [withRule(keep("load", "toString")), "unknown class"],
  [withRule(keep("load", "load", "same adress")), 'unknown relation "same adress"'],
  [withRule(keep("load", "load", null)), "unknown relation"],
  [withRule({ ...LOADS, when: "same address", via: "data" }), "but not both"],
  [withRule({ ...LOADS, then: "from there on" }), '"then" needs "via"'],
  [withRule(keep("store", "load", "different sources")), "compares two loads"],
  [withRule(keep("acquiring atomic store", "load")), "needs splitsAtomics"],
  [withRule(keep("load", "load", "same address"), { forwardsByByte: true }), "with forwardsByByte"],
  [linked("ctrl"), 'unknown link "ctrl"'],
  [linked("data", "later"), 'unknown continuation "later"'],
  [linked("control"), "a branch holds for the rest of its thread"],
  [linked("pickAddress", "from there on"), "only together"],
  [linked("data", "local successor"), 'keeps the store with the link "data"'],
  [linked("address", "past an ISB"), 'keeps the access with the link "address"'],
  [linked("pair", "past an acquiring successor"), "after an acquire"],
])("%j is refused before the trace is looked at", async (model, cause) => {
  const error = await check("no trace", { model }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(cause);
});

test("explore takes a table", async () => {
  const thread = (own, other) =>
    function* (m) {
      yield* m.store(own, 1);
      return (yield* m.load(own)) + (yield* m.load(other));
    };
  const program = {
    threads: [thread("x", "y"), thread("y", "x")],
    check: (sums) => sums.includes(2),
  };
  expect(await explore(program, { model: ibm370 })).toMatchObject({
    verdict: "holds",
    model: "ibm370",
  });
  expect((await explore(program, { model: { ...ibm370, forwarding: true } })).verdict).toBe(
    "fails",
  );
});

describe("with no rule on dependencies, a litmus test", () => {
  const model = tableOf([keep("access", "access", "fence between")]);
  const passedBy = (computation) => `RISCV LB
{ 0:x6=x; 0:x8=y; 1:x6=y; 1:x8=x; 1:x7=1; }
 P0             | P1          ;
 lw x5,0(x6)    | lw x5,0(x6) ;
 ${computation} | fence rw,rw ;
 addi x7,x7,1   | sw x7,0(x8) ;
 sw x7,0(x8)    |             ;
exists (0:x5=1 /\\ ~1:x5=0)`;

  test("lets a store pass a load that it only seems to depend on", async () => {
    expect((await litmus(passedBy("xor x7,x5,x5"), { model })).observation).toBe("Sometimes");
    const { observation, why } = await litmus(passedBy("xor x7,x5,x5"), {
      model: ibm370,
      why: true,
    });
    expect([observation, why.explanation.model]).toEqual(["Never", "ibm370"]);
  });

  test("has no answer where the store's value rests on the load", async () => {
    const { observation, message } = await litmus(passedBy("add x7,x5,x5"), { model });
    expect([observation, message]).toEqual([
      "Unknown",
      expect.stringContaining("depends on a load"),
    ]);
  });
});

describe("the command", () => {
  const cwd = mkdtempSync(join(tmpdir(), "seqcheck-"));
  afterAll(() => rmSync(cwd, { recursive: true }));
  const run = (line, input) => seqcheck(line.split(" "), { cwd, input });
  const save = (name, text) => writeFileSync(join(cwd, name), text);
  save("ibm370.mjs", readFileSync(join(root, "examples", "ibm370.js")));
  save("a.axe", FORWARDED);
  save("b.axe", `# expect: tso=OK IBM370=NO\n${FORWARDED}`);

  test("checks a pipe under a file, and prints a result that verifies", () => {
    const { status, stdout } = run("check - --model ./ibm370.mjs --json", FORWARDED);
    const [result] = jsonLines(stdout);
    expect([status, result.model, verify(forwarded, result)]).toEqual([1, "ibm370", true]);
  });

  test("names the file and the rule of a bad table", () => {
    save("bad.mjs", `export default ${JSON.stringify(withRule(keep("lod", "load")))};`);
    const { status, stderr } = run("check missing.axe --model ./bad.mjs");
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/bad.mjs: model "mine", rule "odd"/),
    ]);
  });

  test("compares strategies", () => {
    const { stdout } = run("compare a.axe --model ./ibm370.mjs --strategy auto,dbcop --json");
    expect(jsonLines(stdout)).toMatchObject([{ model: "ibm370", verdict: "inconsistent" }]);
  });

  test(
    "keeps the verdicts of a model in a baseline, beside those of others",
    { tags: "sweep" },
    () => {
      const suite = "test a.axe b.axe --jobs 1 --baseline baseline.json";
      expect(run(`${suite} --model ./ibm370.mjs --update`).status).toBe(0);
      const other = run("test a.axe --baseline baseline.json --model tso --update");
      expect([other.status, other.stderr]).toEqual([0, expect.stringContaining("under ibm370")]);
      expect(JSON.parse(readFileSync(join(cwd, "baseline.json"), "utf8"))).toMatchObject({
        userModels: ["ibm370"],
        verdicts: { "a.axe#0": { ibm370: "NO", tso: "OK" } },
      });
      save("weaker.mjs", `export default ${JSON.stringify({ ...ibm370, forwarding: true })};`);
      const results = jsonLines(run(`${suite} --model ./weaker.mjs --json`).stdout);
      const failed = results.filter(({ status }) => status === "fail");
      expect(failed.map(({ model, expectedBy }) => `${model} ${expectedBy}`)).toEqual([
        "ibm370 baseline",
        "ibm370 comment",
      ]);
    },
  );
});
