import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { InputError, read, write } from "../../src/index.js";
import { compare, contenderName } from "../../src/api/compare.js";
import { jsonLines, seqcheck } from "../support/cli.js";
import { fixture, scratchFolder } from "../support/paths.js";
import { fixtureTraces, wideViolation } from "./histories.js";

const [, figure1b, figure1c] = fixtureTraces("paper");
const figure1 = fixture("paper", "tests.axe");
const SEARCHES = ["--strategy", "dbcop,wsc+dbcop"];

test("runs every strategy with every solver", { tags: "sweep" }, async () => {
  const { model, verdict, runs } = await compare(figure1c, { timeoutMs: Infinity });
  expect([model, verdict]).toEqual(["sc", "inconsistent"]);
  expect(runs.map(contenderName)).toEqual([
    "auto",
    "wsc+enum (z3)",
    "wsc+enum (sat)",
    "ccm+enum (z3)",
    "ccm+enum (sat)",
    "dbcop",
    "wsc+dbcop",
  ]);
  expect(runs.every((run) => run.verdict === "inconsistent")).toBe(true);
  expect(runs[1].stats.timeMs.solverStart).toBeGreaterThan(0);
  expect(runs[5].stats.states).toBeGreaterThan(0);
});

test(
  "leaves out a strategy that the model lacks, unless it is asked for",
  { tags: "sweep" },
  async () => {
    const { runs } = await compare(figure1b, { model: "tso", solvers: ["sat"] });
    expect(runs.map((run) => run.strategy)).toEqual(["auto", "wsc+enum", "dbcop", "wsc+dbcop"]);
    const asked = compare(figure1b, { model: "tso", strategies: ["ccm+enum"] });
    await expect(asked).rejects.toThrow(/no meaning for the model tso/);
  },
);

test("each strategy has its own timeout", { tags: "sweep" }, async () => {
  const options = { strategies: ["dbcop", "wsc+dbcop"], timeoutMs: 500 };
  expect(await compare(wideViolation(20), options)).toMatchObject({
    verdict: "inconsistent",
    runs: [{ verdict: "unknown", reason: "timeout" }, { verdict: "inconsistent" }],
  });
});

test.each([
  [null],
  [{ strategies: [] }],
  [{ strategies: "dbcop" }],
  [{ strategy: "dbcop" }],
  [{ solvers: ["cvc5"] }],
  [{ model: "pow" }],
  [{ timeoutMs: -1 }],
  [{ repeat: 0 }],
  [{ repeat: 1.5 }],
])("rejects the options %j", async (options) => {
  await expect(compare(figure1b, options)).rejects.toThrow(InputError);
});

test("refuses repeated values, on which the strategies do not differ", async () => {
  const repeated = [[write("x", 1)], [write("x", 1), read("x", 1)]];
  await expect(compare(repeated)).rejects.toThrow(/a comparison needs unique values/);
});

test(
  "the command prints a table for each trace and a summary, within 80 columns",
  { tags: "sweep" },
  () => {
    const input = readFileSync(fixture("gem5", "in-order.axe"), "utf8");
    const { status, stdout } = seqcheck(["compare", "-", "--solver", "sat"], { input });
    expect(status).toBe(0);
    expect(stdout.split("\n").filter((line) => line.length > 80)).toEqual([]);
    expect(stdout).toContain("consistent under sc, 800 operations");
    const summary = stdout.slice(stdout.indexOf("Totals for 4 traces"));
    expect(summary).toMatch(/strategy +prepare +saturation +search +solver +net +start-up/);
    // auto could have used a solver and did not, while dbcop has neither a solver nor saturation.
    expect(summary).toMatch(/\n +auto +[\d.]+ +[\d.]+ +[\d.]+ +0 +[\d.]+ +0\n/);
    expect(summary).toMatch(/\n +dbcop +[\d.]+ +- +[\d.,]+ +- +[\d.,]+ +-\n/);
    expect(summary).toMatch(/\n4 traces: 4 consistent\n$/);
  },
);

test("the command takes a folder, joins repeated lists and warns of a solver with no use", () => {
  const folder = scratchFolder();
  copyFileSync(figure1, join(folder, "figure.axe"));
  const options = ["--strategy", "dbcop", "--strategy", "auto", "--solver", "sat", "--json"];
  const { stdout, stderr } = seqcheck(["compare", folder, ...options]);
  const runs = [{ strategy: "dbcop" }, { strategy: "auto" }];
  expect(jsonLines(stdout)).toMatchObject([{ runs }, { runs }, { runs }]);
  expect(stderr).toContain("--solver has no effect");
});

test(
  "the command writes a page that plots each strategy by operations and by threads",
  { tags: "sweep" },
  () => {
    const page = join(scratchFolder(), "page.html");
    const input =
      "# <b>mine</b>\n0: M[0] := 1\ncheck\n0: M[0] := 1\n1: M[0] == 1\n2: M[0] == 0\ncheck\n";
    expect(seqcheck(["compare", "-", ...SEARCHES, "--html", page], { input }).status).toBe(0);
    const html = readFileSync(page, "utf8");
    const points = (unit) => {
      const label = new RegExp(
        `aria-label="${unit}: (\\d+);[^"]*series: ([^";]+)[^>]*="point"`,
        "g",
      );
      return Array.from(html.matchAll(label), ([, x, series]) => `${series} ${x}`).sort();
    };
    for (const unit of ["operations", "threads"]) {
      expect(points(unit)).toEqual(["dbcop 1", "dbcop 3", "wsc+dbcop 1", "wsc+dbcop 3"]);
    }
    expect(html).toContain("&#60;b&#62;mine");
    const unwritable = seqcheck(["compare", figure1, "--html", join(page, "absent", "page.html")]);
    expect([unwritable.status, unwritable.stdout]).toEqual([2, ""]);
  },
);

test("leaves out DBCOP where accesses of different widths overlap", async () => {
  const history = [[write(0, 0x0201, { width: 2 })], [read(1, 2, { width: 1 })]];
  const { verdict, runs } = await compare(history, { solvers: ["sat"] });
  expect(verdict).toBe("consistent");
  expect(runs.map((run) => run.strategy)).toEqual(["auto", "wsc+enum", "ccm+enum"]);
});

test("the command prints a JSON line for each trace", () => {
  const { status, stdout } = seqcheck(["compare", figure1, ...SEARCHES, "--json", "--timeout=0"]);
  expect(status).toBe(3);
  const runs = ["dbcop", "wsc+dbcop"].map((strategy) => ({ strategy, reason: "timeout" }));
  expect(jsonLines(stdout)).toMatchObject(
    [0, 1, 2].map((index) => ({ file: figure1, index, model: "sc", verdict: "unknown", runs })),
  );
});

test("a trace's name stays text in CSV and on the terminal", () => {
  const input = '# =cmd|"a,b"\x1b[2J\n0: M[0] := 1\ncheck\n';
  const { status, stdout } = seqcheck(["compare", "-", ...SEARCHES, "--csv"], { input });
  const [header, ...lines] = stdout.trimEnd().split("\n");
  expect([status, lines.length]).toEqual([0, 2]);
  const name = `"'=cmd|""a,b""\\x1b[2J"`;
  expect(lines[0]).toContain(`,0,${name},sc,1,1,dbcop,,consistent,,`);
  expect(lines[0].replace(name, "").split(",")).toHaveLength(header.split(",").length);
  expect(seqcheck(["compare", "-", ...SEARCHES], { input }).stdout).not.toContain("\x1b");
});

test("the command goes on after bad input, and exits with 2", () => {
  const { status, stdout, stderr } = seqcheck(["compare", "absent.axe", figure1, ...SEARCHES]);
  expect(status).toBe(2);
  expect(stderr).toContain("absent.axe");
  expect(stdout).toContain("Totals for 3 traces");
  expect(seqcheck(["compare", figure1, "--json", "--csv"]).status).toBe(2);
});
