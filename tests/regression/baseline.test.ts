import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { Baseline } from "../../src/regression/baseline.js";
import { fixture } from "../support/paths.js";
import { BUFFERED, DAMAGED, GOOD, outline, project } from "./support.js";

const USE = ["--baseline", "b.json", "--jobs", "1"];
const UPDATE = [...USE, "--update"];
const [OK, NO] = [{ sc: "OK" }, { sc: "NO" }];

const stored = (verdicts, version = 1) =>
  JSON.stringify({ format: "seqcheck-baseline", version, verdicts });
const verdictsIn = ({ text }) => JSON.parse(text("b.json")).verdicts;

test("a version 1 baseline opens whole, and is written back byte for byte", () => {
  const { cwd, json, run, text } = project();
  cpSync(fixture("suite"), cwd, { recursive: true });
  const args = "traces --protocol mi --runs 2 --baseline baseline-v1.json".split(" ");
  const { status, results } = json(args);
  const recorded = results.filter(({ expectedBy }) => expectedBy === "baseline");
  expect(
    recorded
      .map(({ index, seed, model, expected }) => `${index ?? `seed ${seed}`} ${model} ${expected}`)
      .sort(),
  ).toEqual([
    "0 sc inconsistent",
    "0 tso consistent",
    "1 sc consistent",
    "1 tso consistent",
    "2 sc inconsistent",
    "2 tso inconsistent",
    "seed 1 sc consistent",
    "seed 2 sc consistent",
  ]);
  expect(status).toBe(0);
  expect(run([...args, "--update"]).stdout).toContain("0 added, 0 changed, 0 removed");
  expect(text("baseline-v1.json")).toBe(readFileSync(fixture("suite", "baseline-v1.json"), "utf8"));
});

test(
  "keys are sorted and relative to the baseline, and a changed verdict fails until updated",
  { tags: "sweep" },
  () => {
    const suite = project({ "t/z.axe": GOOD, "t/a.axe": BUFFERED + GOOD });
    const use = ["--baseline", "ci/b.json"];
    expect(suite.run([suite.path("t"), ...use, "--update"]).status).toBe(0);
    expect(Object.entries(JSON.parse(suite.text("ci/b.json")).verdicts)).toEqual([
      ["../t/a.axe#0", NO],
      ["../t/a.axe#1", OK],
      ["../t/z.axe#0", OK],
    ]);
    expect(readdirSync(suite.path("ci"))).toEqual(["b.json"]);

    suite.put("t/a.axe", GOOD + GOOD);
    const { status, results } = suite.json(["t", ...use]);
    expect(outline(results)).toEqual([
      "t/a.axe#0 sc fail",
      "t/a.axe#1 sc pass",
      "t/z.axe#0 sc pass",
    ]);
    expect(status).toBe(1);
    expect(results.find(({ replay }) => replay).replay).toBe(
      "seqcheck test t/a.axe --index 0 --baseline ci/b.json",
    );
    expect(suite.run(["t", ...use, "--update"]).stdout).toContain(
      "CHANGED t/a.axe, trace 0: now consistent under sc",
    );
    expect(suite.text("ci/b.json")).toContain('"../t/a.axe#0": { "sc": "OK" },\n');
  },
);

test("comments go before the baseline, and --update does not overrule them", () => {
  const suite = project({
    "a.axe": `# expect: sc=OK\n${BUFFERED}`,
    "b.json": stored({ "a.axe#0": NO }),
  });
  expect(suite.run(["a.axe", ...UPDATE]).status).toBe(1);
});

const STALE = { "t/a.axe#0": OK, "t/a.axe#1": OK, "t/gone.axe#0": NO, "u/elsewhere.axe#0": NO };

test("a vanished trace fails, and a whole update removes it", { tags: "sweep" }, () => {
  const suite = project({ "t/a.axe": GOOD, "b.json": stored(STALE) });
  const { status, results } = suite.json(["t", ...USE]);
  expect(outline(results.filter(({ reason }) => reason === "vanished"))).toEqual([
    "t/a.axe#1 fail",
    "t/gone.axe#0 fail",
  ]);
  expect(status).toBe(1);
  expect(suite.run(["t", ...UPDATE]).status).toBe(0);
  expect(verdictsIn(suite)).toEqual({ "t/a.axe#0": OK, "u/elsewhere.axe#0": NO });
});

test.each([
  ["a shard", ["t", "--shard", "1/2"], GOOD],
  ["a bad file", ["t"], DAMAGED],
  ["--bail", ["t", "--bail"], `# expect: sc=NO\n${GOOD}`],
  ["other paths", ["t/0.axe"], `# expect: sc=OK\n${GOOD}`],
])("an update with %s loses no entry", { tags: "sweep" }, (_, args, first) => {
  const suite = project({ "t/0.axe": first, "t/a.axe": GOOD, "b.json": stored(STALE) });
  suite.run([...args, ...UPDATE]);
  expect(verdictsIn(suite)).toMatchObject(STALE);
});

test("unknown is never recorded", () => {
  const suite = project({ "a.axe": BUFFERED + GOOD, "b.json": stored({ "a.axe#0": NO }) });
  expect(suite.run(["a.axe", "--timeout", "0", ...UPDATE]).status).toBe(3);
  expect(verdictsIn(suite)).toEqual({ "a.axe#0": NO });
});

test(
  "shards that update at the same time keep each other's entries",
  { tags: "sweep" },
  async () => {
    const suite = project({ "a.axe": GOOD.repeat(9) });
    const shards = [1, 2, 3].map((shard) =>
      suite.start(["a.axe", "--shard", `${shard}/3`, ...UPDATE]),
    );
    expect(await Promise.all(shards.map(({ status }) => status))).toEqual([0, 0, 0]);
    expect(Object.keys(verdictsIn(suite))).toHaveLength(9);
  },
);

test("an update waits for the lock, and then merges with what it finds", async () => {
  const suite = project({ "b.json.lock": "" });
  const changes = new Map([["a.axe#0", new Map([["sc", "consistent"]])]]);
  const updating = new Baseline(suite.path("b.json"), true).update(changes);
  expect(existsSync(suite.path("b.json"))).toBe(false);
  suite.put("b.json", stored({ "a.axe#0": { tso: "OK" }, "z.axe#0": NO }));
  rmSync(suite.path("b.json.lock"));
  await vi.waitFor(() => updating, 10_000);
  expect(verdictsIn(suite)).toEqual({ "a.axe#0": { sc: "OK", tso: "OK" }, "z.axe#0": NO });
});

test.each([
  [stored({}, 2), "has version 2, but this seqcheck reads version 1"],
  [stored({ "a.axe#0": OK }).slice(0, -3), "is damaged"],
  ["", "is damaged"],
  ['{"name":"a package"}', "is not a baseline"],
  [stored({}, "1"), "is damaged"],
  [stored([]), "is damaged"],
  [stored({ "a.axe": OK }), "names neither"],
  [stored({ "a.axe#0": {} }), "has no verdicts"],
  [stored({ "a.axe#0": { x86: "OK" } }), "unknown model"],
  [stored({ "a.axe#0": { sc: "unknown" } }), 'neither "OK" nor "NO"'],
])("%s is refused", (content, message) => {
  const { path } = project({ "b.json": content });
  expect(() => new Baseline(path("b.json"), true)).toThrow(message);
});

test("--update leaves a baseline that it cannot read as it is", () => {
  const suite = project({ "a.axe": GOOD, "b.json": stored({}, 2) });
  expect(suite.run(["a.axe", ...UPDATE])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("b.json: the baseline has version 2"),
  });
  expect(suite.text("b.json")).toBe(stored({}, 2));
});
