import { expect, test } from "vitest";
import { InputError, read, write } from "../../src/index.js";
import { compare, contenderName } from "../../src/api/compare.js";
import { jsonLines, seqcheck } from "../support/cli.js";
import { fixture } from "../support/paths.js";
import { fixtureTraces, wideViolation } from "./histories.js";

const [, figure1b, figure1c] = fixtureTraces("paper");
const figure1 = fixture("paper", "tests.axe");
const SEARCHES = ["--strategy", "dbcop,wsc+dbcop"];

test("runs every strategy with every solver", async () => {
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

test("leaves out a strategy that the model lacks, unless it is asked for", async () => {
  const { runs } = await compare(figure1b, { model: "tso", solvers: ["sat"] });
  expect(runs.map((run) => run.strategy)).toEqual(["auto", "wsc+enum", "dbcop", "wsc+dbcop"]);
  const asked = compare(figure1b, { model: "tso", strategies: ["ccm+enum"] });
  await expect(asked).rejects.toThrow(/no meaning for the model tso/);
});

test("each strategy has its own timeout", async () => {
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
])("rejects the options %j", async (options) => {
  await expect(compare(figure1b, options)).rejects.toThrow(InputError);
});

test("refuses repeated values, on which the strategies do not differ", async () => {
  const repeated = [[write("x", 1)], [write("x", 1), read("x", 1)]];
  await expect(compare(repeated)).rejects.toThrow(/a comparison needs unique values/);
});

test("the command prints a table for each trace, and totals", () => {
  const { status, stdout } = seqcheck(["compare", figure1, ...SEARCHES]);
  expect(status).toBe(1);
  expect(stdout).toContain("trace 1 (Figure 1b): inconsistent under sc, 8 operations");
  expect(stdout).toMatch(/strategy +verdict +prepare +saturation +search +solver +net +start-up/);
  expect(stdout).toMatch(/Totals for 3 traces.*\n.*\n +dbcop +3 /);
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
