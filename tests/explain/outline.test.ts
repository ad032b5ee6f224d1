import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { explainBriefly, explainViolation } from "../../src/explain/explain.js";
import { check, explain, parseTraces, render } from "../../src/index.js";
import { corpus, fixture, hasCorpus } from "../support/paths.js";
import { trace } from "./support.js";

/** Rounds of a mailbox with a flag of 0 and 1. `faulty` changes the lines of the middle round. */
function mailbox(rounds, faulty) {
  const lines = Array.from({ length: rounds }, (_, round) => {
    const data = 1 + (round % 2);
    const ofRound = [
      "0: M[flag] == 0",
      `0: M[data] := ${data}`,
      "0: sync",
      "0: M[flag] := 1",
      "1: M[flag] == 1",
      `1: M[data] == ${data}`,
      "1: M[flag] := 0",
    ];
    return round === rounds / 2 ? faulty(ofRound) : ofRound;
  });
  return trace(lines.flat().join("\n"));
}

const staleData = (lines) => lines.with(5, "1: M[data] == 2");
const linesOf = (text) => text.trimEnd().split("\n");

test("a stale load among repeated values is outlined by its lines", { tags: "sweep" }, async () => {
  const history = mailbox(2000, staleData);
  const result = await explain(history, { model: "pso" });
  expect(result.outline).toEqual({
    load: 7005,
    missed: 7001,
    chain: [
      { from: 7001, to: 7003, reason: "fence", rule: "a fence orders its two sets" },
      { from: 7003, to: 7004, reason: "reads-from" },
      { from: 7004, to: 7005, reason: "program-order", rule: "a load precedes all that follows" },
    ],
  });
  expect(result.core).toHaveLength(6);
  const text = render(history, result);
  expect(text).toContain("line 7006 (thread 1) misses the store of line 7002, 4 operations old");
  expect(text).toMatch(/line 7003 +sync[^]*its likeliest source/);
  expect(linesOf(text).length).toBeLessThan(30);
});

test("the load is found where the engine names only a crowd", { tags: "sweep" }, async () => {
  const history = mailbox(400, staleData);
  const operations = Array.from({ length: 1410 }, (_, id) => id);
  const violation = { kind: "no-order", message: "", operations };
  const { outline } = await explainBriefly(history, { ...(await check(history)), violation });
  expect(outline).toMatchObject({ load: 1405, missed: 1401 });
  expect(outline.chain.map(({ to }) => to)).toEqual([1403, 1404, 1405]);
});

test(
  "an outline never leads through a later store that only has the same value",
  { tags: "sweep" },
  async () => {
    const history = mailbox(400, staleData);
    // Operation 1408 stores the value that the suspect loaded, one round too late.
    const violation = {
      kind: "no-order",
      message: "",
      operations: [1401, 1405, 1408],
      suspect: 1405,
    };
    const result = { ...(await check(history)), violation };
    const { outline } = await explainBriefly(history, result);
    expect(outline.chain.map(({ to }) => to)).toEqual([1403, 1404, 1405]);
    expect(await explainViolation(history, result, { timeoutMs: 0 })).not.toHaveProperty("outline");
  },
);

test("with no time at all, the outline is still there", async () => {
  const history = mailbox(100, staleData);
  const result = await explainViolation(history, await check(history), { timeoutMs: 0 });
  expect(result).toMatchObject({ minimal: false, outline: { load: 355 } });
});

test("the text of a cycle through 45 threads stays within 100 lines", async () => {
  const lines = Array.from(
    { length: 45 },
    (_, at) => `${at}: M[${at}] := 1 | ${at}: M[${(at + 1) % 45}] == 0`,
  );
  const history = trace(lines.join("\n"));
  const text = render(history, await explain(history));
  expect(linesOf(text).length).toBeLessThanOrEqual(100);
  expect(text).toMatch(/The cycle[^]*left out/);
});

test("two exclusive pairs of a real log are shown with their instructions", async () => {
  const [history] = parseTraces(readFileSync(fixture("instruction-logs", "arm-o3-stack.log")));
  const text = render(history, await explain(history, { model: "armv8" }));
  expect(text.match(/== 0x80001 .*ldaxr .* at 0x400834 <stack\+132>/g)).toHaveLength(2);
  expect(text.match(/:= 0x90002 .*pair: line \d+.*stxr .* at 0x400840 <stack\+144>/g)).toHaveLength(
    2,
  );
});

describe.skipIf(!hasCorpus)("a stale load planted in a Spike log", { tags: "sweep" }, () => {
  test.each([0, 2])("is shown with its instruction, in row %i", async (row) => {
    const { file, line, text } = JSON.parse(
      linesOf(readFileSync(corpus("spike", "planted.jsonl"), "utf8"))[row],
    );
    const log = gunzipSync(readFileSync(corpus("spike", file)))
      .toString()
      .split("\n");
    const [history] = parseTraces(log.with(line - 1, text).join("\n"));
    const result = await explainBriefly(history, await check(history, { model: "rvwmo" }));
    expect(render(history, result)).toMatch(new RegExp(`line ${line} .* at 0x8000`));
  });
});
