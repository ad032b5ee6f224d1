import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseTraces, verify } from "../../src/index.js";
import { bin, jsonLines, seqcheck } from "../support/cli.js";
import { fixture, root, scratchFolder } from "../support/paths.js";

const PAPER = "fixtures/paper/tests.axe";
const ALLOWED = "0: M[x] := 1\n1: M[x] == 1\ncheck\n";
const BUFFERING = "0: M[x] := 1\n0: M[y] == 0\n0: M[z] := 1\n1: M[y] := 1\n1: M[x] == 0\ncheck\n";
const piped = (input, ...args) => seqcheck(["check", "-", ...args], { input });

describe("check", () => {
  test("prints a line for a consistent trace", () => {
    expect(piped(`# first\n${ALLOWED}`, "--model", "TSO", "--witness")).toEqual({
      status: 0,
      stdout: "-, trace 0 (first): consistent under tso, 2 operations\n  witness: 0 1\n",
      stderr: "",
    });
  });

  test("explains a violation in a column for each thread", () => {
    const { status, stdout } = piped(BUFFERING);
    expect(status).toBe(1);
    expect(stdout).toBe(`-, trace 0: inconsistent under sc, 5 operations
  Store buffering. Minimal core: 4 operations. The strongest model that allows it is tso.

  thread 0             thread 1
  line 1  M[x] := 1    line 4  M[y] := 1
  line 2  M[y] == 0    line 5  M[x] == 0

  The cycle: each must come before the next
       line 1  M[x] := 1
    -> line 2  M[y] == 0  program order
    -> line 4  M[y] := 1  overwritten by (line 2 loads the initial value)
    -> line 5  M[x] == 0  program order
    -> line 1  M[x] := 1  overwritten by (line 5 loads the initial value)

`);
  });

  test("--json carries witnesses and proofs that verify accepts", () => {
    const lines = jsonLines(seqcheck(["check", PAPER, "--json", "--witness"]).stdout);
    expect(lines).toMatchObject([
      { file: PAPER, index: 0, name: "Figure 1a", model: "sc", verdict: "consistent" },
      { index: 1, verdict: "inconsistent", minimal: true, coreAllowedBy: "tso" },
      { index: 2, verdict: "inconsistent", proof: { version: 1 }, stats: { operations: 18 } },
    ]);
    const histories = parseTraces(readFileSync(fixture("paper", "tests.axe")));
    expect(lines.map((line, index) => verify(histories[index], line))).toEqual([true, true, true]);
  });

  test("--quiet leaves the explanations out", () => {
    expect(
      piped(ALLOWED + BUFFERING, "-q")
        .stdout.trimEnd()
        .split("\n"),
    ).toHaveLength(2);
    const [allowed, forbidden] = jsonLines(piped(ALLOWED + BUFFERING, "--quiet", "--json").stdout);
    expect(allowed).not.toHaveProperty("witness");
    expect(forbidden).toHaveProperty("violation");
    expect(forbidden).not.toHaveProperty("core");
  });

  test("--model strongest names the model, or null", () => {
    const input = `${ALLOWED}${BUFFERING}0: M[x] == 1\n0: M[x] := 1\n`;
    const { status, stdout } = piped(input, "--model", "Strongest", "--json");
    expect(status).toBe(1);
    expect(jsonLines(stdout)).toMatchObject([
      { model: "sc", strongest: "sc", verdict: "consistent" },
      { model: "tso", strongest: "tso", verdict: "consistent" },
      { model: "pow", strongest: null, verdict: "inconsistent", core: [0, 1] },
    ]);
  });

  test("a timeout is unknown, with the exit code 3", () => {
    const { status, stdout } = piped(ALLOWED, "--timeout", "0");
    expect(status).toBe(3);
    expect(stdout).toMatch(/unknown under sc.*no verdict within 0 s/);
  });

  test("goes on after a bad trace or file, and exits with 2", () => {
    const input = `${ALLOWED}0: barrier 1\ncheck\n${BUFFERING}0: M[x] = = 1\n`;
    const { status, stdout, stderr } = piped(input, "missing.axe", PAPER, "--model=tso", "--json");
    expect(status).toBe(2);
    const checked = jsonLines(stdout).map(({ file, index }) => `${file} ${index}`);
    expect(checked).toEqual(["- 0", "- 2", `${PAPER} 0`, `${PAPER} 1`, `${PAPER} 2`]);
    expect(stderr).toMatch(/^seqcheck: -:4: .*\nseqcheck: -:12: .*\nseqcheck: missing.axe: .*\n$/);
  });

  test.each([
    [["--model", "x86"], /unknown model "x86".*strongest/],
    [["--model", "pow", "--strategy", "dbcop"], /no meaning for the model pow/],
    [["--timeout", "soon"], /--timeout needs a number/],
    [["--addresses", "9"], /--addresses needs LO-HI/],
    [["--format", "xml"], /unknown format/],
    [["--html", "no/such/folder.html"], /cannot be written/],
    [["--json", "--dot", "-"], /only one of/],
  ])("refuses %j before it reads anything", (args, message) => {
    const { status, stdout, stderr } = seqcheck(["check", "missing.axe", "other.axe", ...args]);
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
    expect(stderr).toMatch(message);
    expect(stderr.split("\n")).toHaveLength(2);
  });

  test("does not write a report over a trace", () => {
    const path = join(scratchFolder(), "trace");
    writeFileSync(path, ALLOWED);
    writeFileSync(`${path}.axe`, ALLOWED);
    for (const report of [path, `${path}.axe`]) {
      expect(seqcheck(["check", "--html", report, path]).status).toBe(2);
      expect(readFileSync(report, "utf8")).toBe(ALLOWED);
    }
  });

  test("names stay text on the terminal and in DOT", () => {
    const input = `# \x1b[2J"]; evil\\\n${BUFFERING.replaceAll("M[x]", 'M["\\u009b\\u202e"]')}`;
    expect(piped(input).stdout).toMatch(/^[ -~\n]*$/);
    const { stdout } = piped(input, "--dot", "-");
    expect(stdout).toMatch(/^digraph violation \{\n[ -~\n]*\}\n$/);
    expect(stdout.replace(/"(?:[^"\\]|\\.)*"/g, "")).not.toContain("evil");
    expect(stdout).toContain('op1 -> op3 [label="overwritten by"');
  });

  test.each([
    [ALLOWED, ["main.cjs", "main-live.cjs"]],
    [BUFFERING, ["main.cjs", "main-live.cjs", "main-hard.cjs", "main-explain.cjs"]],
  ])("a usual check loads only the launcher and a few chunks", (input, chunks) => {
    const hook = join(scratchFolder(), "hook.cjs");
    writeFileSync(
      hook,
      'process.on("exit", () => console.error(Object.keys(require.cache).join("\\n")));',
    );
    const { stderr } = spawnSync(process.execPath, ["-r", hook, bin, "check", "-"], { input });
    const loaded = `${stderr}`.trim().split("\n");
    expect(loaded.map((path) => basename(path)).sort()).toEqual(
      ["hook.cjs", "seqcheck.cjs", ...chunks].sort(),
    );
  });
});

describe.skipIf(process.platform !== "linux" || !existsSync("/usr/bin/script"))(
  "on a terminal",
  () => {
    function onTerminal(line, env = {}) {
      const options = {
        cwd: root,
        encoding: "utf8",
        env: { PATH: process.env.PATH, TERM: "xterm", ...env },
      };
      const command = line.replace("seqcheck", `"${process.execPath}" "${bin}"`);
      return spawnSync("script", ["-qec", command, "/dev/null"], options).stdout;
    }

    test("there is colour, unless NO_COLOR is set", () => {
      expect(onTerminal(`seqcheck check ${PAPER}`)).toContain("\x1b[35moverwritten by");
      expect(onTerminal(`seqcheck check ${PAPER}`, { NO_COLOR: "1" })).not.toMatch(/\[\d+m/);
    });

    test("slow work shows a bar, and erases it before the result", { tags: "sweep" }, () => {
      const slow = `(echo '0: v0 := 1'; head -c 300000 /dev/zero | tr '\\0' '\\n'; sleep 1)`;
      const output = onTerminal(`${slow} | seqcheck check -`);
      expect(output).toMatch(/\[[ =]{24}\] preparing/);
      expect(output).toContain("\x1b[K-, trace 0: consistent");
    });
  },
);

describe("shrink", () => {
  test("prints a valid trace with the original threads, values and lines", () => {
    const input = `init M[a] == 5
init M[b] == 6
7: M[b] == 6
7: M[a] := 18446744073709551615 @ 3:
9: M[b] := 1
7: M[a] == 5
final M[b] == 1
`;
    const { status, stdout } = seqcheck(["shrink", "-", "--model", "wmo"], { input });
    expect(status).toBe(1);
    expect(stdout).toBe(`# minimal core under wmo of -, trace 0
init M[a] == 5
7: M[a] := 18446744073709551615 @ 3:  # line 4
7: M[a] == 5  # line 6
check
`);
    expect(piped(stdout, "--model", "wmo").status).toBe(1);
  });

  test("renumbers grants and named sources", () => {
    const input = `0: acquire M[l] grant 1\n0: release M[l]\n0: M[x] := 1\n0: acquire M[l] grant 2\n0: M[x] := 2
0: release M[l]\n1: acquire M[l] grant 3\n1: M[x] == 1 from 2\n2: M[x] := 1\n`;
    const { stdout } = seqcheck(["shrink", "-"], { input });
    expect(stdout).toContain(
      "1: acquire M[l] grant 2  # line 7\n1: M[x] == 1 from 0  # line 8\ncheck",
    );
    expect(piped(stdout).status).toBe(1);
  });

  test("has nothing to print for a consistent trace", () => {
    const { status, stdout, stderr } = seqcheck(["shrink", "-"], { input: ALLOWED });
    expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
    expect(stderr).toContain("nothing to shrink");
  });
});
