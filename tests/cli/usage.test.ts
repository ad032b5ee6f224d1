import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands.js";
import { bin, seqcheck } from "../support/cli.js";

test("--help lists every command, and --version prints a version", () => {
  const { status, stdout } = seqcheck(["--help"]);
  expect(status).toBe(0);
  for (const name of Object.keys(COMMANDS)) expect(stdout).toContain(`\n  ${name} `);
  expect(seqcheck(["--version"]).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

test.each(Object.keys(COMMANDS))("%s --help shows how to call it", (name) => {
  const { status, stdout } = seqcheck([name, "--help"]);
  expect(status).toBe(0);
  expect(stdout).toContain(`seqcheck ${name} `);
});

test.each([
  [[], /^Usage: seqcheck/],
  [["chek"], /unknown command "chek"/],
  [["constructor"], /unknown command/],
  [["check", "--modle", "sc"], /unknown option --modle/],
  [["check", "-", "--model"], /--model needs a value/],
  [["check", "-", "--model", "--json"], /--model needs a value/],
  [["check", "-", "--json=1"], /--json takes no value/],
  [["check", "-", "--timeout", "soon"], /--timeout needs a number of seconds/],
  [["check", "-", "--timeout", "-1"], /--timeout needs a number of seconds/],
])("%j is bad usage", { tags: "sweep" }, (args, message) => {
  const { status, stdout, stderr } = seqcheck(args);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test.skipIf(process.platform === "win32")(
  "the built command runs as a program, as npx runs it",
  () => {
    expect(execFileSync(bin, ["--help"], { encoding: "utf8" })).toMatch(/^Usage: seqcheck/);
  },
);
