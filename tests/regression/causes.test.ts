import { expect, test } from "vitest";
import { causeOf } from "../../src/regression/causes.js";
import { project } from "./support.js";

test(
  "the runs of one fault are one cause, with a small example and the cell at fault",
  { tags: "sweep" },
  () => {
    const { run, shell, text } = project();
    const options = "--protocol mi --fault writeback-race --runs 40 --ops 20 --jobs 1";
    const { status, stdout } = run(`${options} --junit r.xml --html r.html`.split(" "));
    const failed = Number(/(\d+) failed/.exec(stdout)[1]);
    expect(stdout).toContain(`\n${failed} runs: inconsistent under sc`);
    expect(stdout.split("\n").length).toBeLessThan(80);
    expect(stdout).toMatch(/FwdGetM from home.* MI_A -> II_A/);
    expect(stdout).toMatch(/suspect cell[^]*cache MI_A FwdGetM +100.0%/);
    expect(status).toBe(1);
    expect(text("r.xml").match(/<failure [^]*?replay: /g)).toHaveLength(failed);
    expect(text("r.html").match(/<svg class="chart"/g)).toHaveLength(1);

    const [replay, ...others] = stdout.match(/(?<=replay: ).*/g);
    expect(others).toEqual([]);
    expect(replay).toMatch(/--threads 2 --ops [1-4] --locations 1 /);
    if (process.platform !== "win32") expect(shell(replay).status).toBe(1);
  },
);

test("each run keeps its record, and --no-shrink shows the first seed as it is", () => {
  const options =
    "--protocol mesi --fault early-ack --invariants --swarm --runs 4 --jobs 1 --no-shrink";
  const { results, stderr } = project().json(options.split(" "));
  const failures = results.filter(({ status }) => status === "fail");
  expect(results).toHaveLength(4);
  for (const { name, replay, cause, events } of failures) {
    expect(replay).toBe(`${name} --invariants`);
    expect(cause).toBe('the invariant "single-writer" is broken');
    expect(events.length).toBeGreaterThan(0);
  }
  expect(stderr).toContain(`replay: ${failures[0].replay}\n`);
});

test.each([
  ["seed 3, cycle 9: deadlock", "deadlock"],
  [
    "seed 3, cycle 9: cache 2, with line 5 in state S1, has no transition for Inv2",
    "a cache in state S1 has no transition for Inv2",
  ],
  ["seed 3: the protocol threw at ./v2.js:17: TypeError: 5", "the protocol threw at ./v2.js:17"],
  [
    'seed 3, cycle 9: the invariant "at most 2" is broken: line 1',
    'the invariant "at most 2" is broken',
  ],
  ["seed 3, cycle 9: thread 1's read of M[4] returned 12", "a thread's read of M[N] returned N"],
])("the cause of %j", (message, cause) => expect(causeOf(message)).toBe(cause));
