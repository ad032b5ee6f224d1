import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { jsonLines, seqcheck } from "../support/cli.js";
import { installPacked } from "../support/packed.js";
import { root } from "../support/paths.js";
import { outline, project } from "./support.js";

const EXAMPLE = readFileSync(join(root, "examples", "write-through.js"), "utf8");

function edited(before, after) {
  expect(EXAMPLE).toContain(before);
  return EXAMPLE.replace(before, after);
}

/** A project whose modules can import seqcheck. */
function designer(files) {
  const made = project({ "package.json": '{ "type": "module" }', ...files });
  mkdirSync(made.path("node_modules"));
  symlinkSync(root, made.path("node_modules/seqcheck"), "junction");
  return made;
}

const words = (line) => line.split(" ");

test(
  "the installed command shows both messages of a planted race, as text and on the page",
  { tags: "sweep" },
  () => {
    const { project: cwd, installed } = installPacked();
    writeFileSync(join(cwd, "racy.mjs"), edited('ordered: ["Data", "Inv"],', ""));
    const args = words(
      "test --protocol ./racy.mjs --seed 40 --runs 10 --bail --jobs 1 --html out/report.html",
    );
    const bin = join(installed, "dist", "bin", "seqcheck.cjs");
    const { status, stdout } = spawnSync(process.execPath, [bin, ...args], {
      cwd,
      encoding: "utf8",
    });
    expect(stdout).toMatch(
      /(cache \d) +Inv from home.* Reading +<- overtakes Data\n[^]*\1 +Data \[.*Reading -> Valid\n/,
    );
    expect(stdout).toContain("replay: seqcheck simulate --protocol ./racy.mjs ");
    expect(status).toBe(1);

    const page = readFileSync(join(cwd, "out", "report.html"), "utf8");
    const notable = page.match(/<g class="event notable".*/g).join("\n");
    expect(notable).toMatch(/>Inv<.*overtakes Data[^]*>Data \[.*Reading → Valid/);
    expect(page).toContain("No run reached");
  },
);

test("the example passes, and names the cells that no run reached", { tags: "sweep" }, () => {
  const { run } = designer({ "mine.js": EXAMPLE });
  const passing = run(words("--protocol mine.js --runs 20 --jobs 2"));
  expect(passing.stdout).toContain(
    "No run reached 3 of 23 cells:\n  cache Reading: Store\n  cache Writing: Load, Store\n20 passed",
  );
  expect(run(words("--protocol mine.js --core pso --runs 20 --jobs 1")).stdout).toContain(
    "The runs reached all 23 cells.\n20 passed",
  );
});

test.skipIf(process.platform === "win32")(
  "shards, baselines, JUnit and replay commands know the file",
  { tags: "sweep" },
  () => {
    const { shell, text } = designer({ "my caches/it's.js": EXAMPLE });
    const suite = "--fault early-read --runs 4 --jobs 1 --json";
    const file = `--protocol "my caches/it's.js" ${suite}`;
    const [failure] = jsonLines(shell(`seqcheck test ${file} --junit r.xml`).stdout).filter(
      ({ replay }) => replay,
    );
    expect(JSON.parse(shell(`${failure.replay} --json`).stdout).core).toEqual(failure.core);
    expect(failure.events).toContainEqual(
      expect.objectContaining({ event: "Read", before: "Updating" }),
    );
    expect(text("r.xml")).toContain("What the protocol did");

    expect(shell(`seqcheck test ${file} --baseline b.json --update`).status).toBe(0);
    const { stdout } = shell(
      `cd "my caches" && seqcheck test --protocol "it's.js" ${suite} --baseline ../b.json --shard 2/2`,
    );
    expect(outline(jsonLines(stdout))).toEqual(["seed 2 sc pass", "seed 4 sc pass"]);
    expect(jsonLines(stdout).map(({ expectedBy }) => expectedBy)).toEqual(["baseline", "baseline"]);
  },
);

test("a module may export bare tables", { tags: "sweep" }, () => {
  const { cwd } = designer({
    "a.js": EXAMPLE,
    "b.js": edited("default tableProtocol(", "default ("),
  });
  const trace = (file) =>
    seqcheck(words(`simulate --protocol ${file} --core tso --greedy history`), { cwd }).stdout;
  expect(trace("b.js").replace("b.js", "a.js")).toBe(trace("a.js"));
  expect(trace("a.js")).toContain("check\n");
});

describe("a run that cannot finish fails with its last events", () => {
  test.each([
    ['writeBack("Written"), ', "", /deadlock\n[^]*home +\w+ from .* Updating, stalled\n\n/],
    [
      "{ Store: [stall], Inv: [ack],",
      "{",
      /no transition for Inv\n[^]*Inv from home.* Reading: no cell\n\n/,
    ],
    [
      "line.awaited--",
      "line.no.count--",
      /threw at \.\/mine.js:\d+: TypeError[^]*InvAck from .*\n\n/,
    ],
    ['tellHome("InvAck")', "tellHome", /action tellHome needs an argument/],
  ])("with %j changed", { tags: "sweep" }, (before, after, shown) => {
    const { run, shell, text } = designer({ "mine.js": edited(before, after) });
    const { status, stdout } = run(words("--protocol ./mine.js --jobs 1 --html r.html"));
    expect(stdout).toMatch(shown);
    expect(text("r.html")).toContain('<svg class="chart"');
    expect(status).toBe(1);
    if (process.platform === "win32") return;
    expect(shell(stdout.match(/replay: (.*)/)[1]).stderr).toMatch(shown);
  });
});

test("a protocol that is not deterministic is told so", () => {
  const { run } = designer({
    "mine.js": `let value = 1000;
      export default { name: "mine", build: () => ({ perform: (_, done) => done(value++) }) };`,
  });
  expect(run(words("--protocol ./mine.js --jobs 1")).stdout).toContain("The seed gave another run");
});

test.each([
  ["\nexport default {;", /mine.js:2: the protocol does not load: SyntaxError/],
  ["\n\nexport default nothing;", /mine.js:3: the protocol does not load: ReferenceError/],
  ['import "./other.js";', /mine.js: the protocol does not load: .*other.js/],
  ["export const protocol = {};", /mine.js: has no default export/],
  ["export default 5;", /mine.js: its default export must be a protocol/],
  ['export default { name: "x" };', /mine.js: the protocol needs a "build"/],
  ['export default { name: "x", build() {}, model: "x86" };', /unknown model "x86"/],
  [
    edited("Load: [hit]", "Load: [actions.hti]"),
    /mine.js: in the cache table, Load in state Valid has undefined/,
  ],
  [undefined, /mine.js: no such protocol file/],
])("a module that does not load is named %#", { tags: "sweep" }, (source, message) => {
  const { run } = designer(source ? { "mine.js": source } : {});
  const refusal = { status: 2, stdout: "", stderr: expect.stringMatching(message) };
  expect(run(["--protocol", "./mine.js"])).toEqual(refusal);
});
