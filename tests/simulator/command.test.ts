import { expect, test } from "vitest";
import { axeText } from "../../src/formats/axe-writer.js";
import { simulate } from "../../src/simulator/index.js";
import { jsonLines, seqcheck } from "../support/cli.js";

const run = (line) => seqcheck(["simulate", ...line.split(" ").filter(Boolean)]);

test("prints the library's traces, for one seed after another", () => {
  const { status, stdout, stderr } = run("--protocol MESI --threads 2 --runs 2 --seed 0 --stats");
  const runs = [0, 1].map((seed) => simulate({ protocol: "mesi", threads: 2, seed }));
  expect(stdout).toBe(runs.map(({ history }) => axeText(history)).join(""));
  expect(stderr).toContain(`seed 1: ${runs[1].messages} messages, ${runs[1].cycles} cycles\n`);
  expect(status).toBe(0);
});

test("names each trace by the command that replays it", () => {
  const { stdout } = run(
    "--protocol moesi --core tso --greedy history --fault early-ack --threads 2 --ops 9 " +
      "--locations 3 --stores 60 --fences 5 --atomics 5 --cache-lines 1 --line-words 3 " +
      "--redirect 1 --timestamps --runs 3",
  );
  const last = stdout.slice(stdout.lastIndexOf("# "));
  expect(run(last.match(/^# seqcheck simulate (.* --seed 3)\n/)[1]).stdout).toBe(last);
});

test("feeds check, which finds the fault", () => {
  const input = run("--protocol mi --fault writeback-race --threads 3 --runs 10").stdout;
  const { status, stdout } = seqcheck(["check", "-", "--json"], { input });
  expect(jsonLines(stdout)).toHaveLength(10);
  expect(status).toBe(1);
});

test("lists protocols and faults", () => {
  const { protocols } = JSON.parse(run("--list --json").stdout);
  expect(protocols[0]).toEqual({ name: "mi", faults: ["lost-dirty-data", "writeback-race"] });
  const text = run("--list").stdout;
  for (const { name, faults } of protocols) {
    for (const word of [name, ...faults]) expect(text).toContain(`${word}: `);
  }
});

test.each([
  ["", "choose a protocol"],
  ["mesi", 'unexpected "mesi"'],
  ["--protocol mi --runs 0", "--runs needs a whole number from 1"],
  ["--protocol mi --cache-lines x", "--cache-lines needs a whole number"],
  ["--protocol mi --json", "--json goes with --list"],
  ["--protocol mi --seed 9007199254740991 --runs 2", "past the last seed"],
])("refuses %j", { tags: "sweep" }, (line, message) => {
  expect(run(line)).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
});
