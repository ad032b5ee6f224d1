// What a program may rely on of `core`, `proof` and `seqcheck shrink`, where a local core is shown.
import { describe, expect, test } from "vitest";
import { check, explain, parseTraces, render, verify } from "../../src/index.js";
import { seqcheck } from "../support/cli.js";
import { roundTrip } from "./support.js";

/** It makes the trace long enough for a local core. */
const PADDING = Array.from({ length: 220 }, (_, value) => `2: M[64]:4 := ${value + 1}`);

const CASES = {
  "a flag that memory may have started with": {
    initial: "unknown",
    lines: [
      "0: M[0]:4 := 5",
      "0: M[0]:4 := 6",
      "1: M[0]:4 == 6",
      "1: M[0]:4 := 5",
      "0: M[8]:4 == 0",
      "1: M[16]:4 == 0",
      "0: M[16]:4 := 1",
      "0: M[8]:4 := 1",
      "0: M[8]:4 := 1",
      "1: M[8]:4 == 1",
      "1: M[16]:4 == 0",
    ],
  },
  "a flag that goes back to 0": {
    initial: "zero",
    lines: [
      "0: M[8]:4 := 1",
      "0: M[16]:4 := 1",
      "1: M[16]:4 == 1",
      "0: M[0]:4 := 7",
      "0: M[8]:4 := 0",
      "0: M[8]:4 := 0",
      "1: M[8]:4 == 0",
      "1: M[0]:4 == 0",
    ],
  },
  "a torn value that memory may have started with": {
    initial: "unknown",
    lines: [
      "1: M[0]:4 == 0x01010101",
      "0: M[0]:4 := 0x11223344",
      "0: M[2]:2 := 0x5566",
      "1: M[0]:4 == 0x11663344",
    ],
  },
};

const verdictOf = async (lines, options) =>
  (await check(parseTraces(lines.join("\n"))[0], options)).verdict;

describe.each(Object.entries(CASES))("%s", (_, { initial, lines: last }) => {
  const lines = [...PADDING, ...last];
  const options = { initial };

  test("has a core that violates the model by itself, and a proof", async () => {
    const [history] = parseTraces(lines.join("\n"));
    const result = await explain(history, options);
    const core = result.core.map((id) => lines[id]);
    expect(await verdictOf(core, options)).toBe("inconsistent");
    expect(verify(history, roundTrip(result))).toBe(true);
    expect(render(history, result).split("\n").length).toBeLessThan(42);
  });

  test("is shrunk to lines of its own that violate the model", { tags: "sweep" }, async () => {
    const { stdout } = seqcheck(["shrink", "-", "--initial", initial], { input: lines.join("\n") });
    const core = [...stdout.matchAll(/# line (\d+)/g)].map(([, line]) => lines[line - 1]);
    expect(stdout).not.toMatch(/ from |\?/);
    expect(await verdictOf(core, options)).toBe("inconsistent");
  });
});

test.each(["--coverage", "--keep-going"])("%s warns where a graph has no room for it", (option) => {
  const { stderr } = seqcheck(["check", "-", "--dot", "-", option], { input: "0: M[0] := 1\n" });
  expect(stderr).toContain(`${option} has no effect`);
});
