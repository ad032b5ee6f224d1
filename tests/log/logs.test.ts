import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { programLog, PROGRAMS } from "../../benchmarks/program-logs.js";
import { checkInRun } from "../../src/api/check.js";
import { OperationFeed } from "../../src/api/live/feeds.js";
import { Random } from "../../src/base/random.js";
import { finish } from "../../src/base/task.js";
import { lower } from "../../src/decide/admit.js";
import { startFollower } from "../../src/decide/log/methods.js";
import { Stretches } from "../../src/decide/log/stretches.js";
import { LOG } from "../../src/decide/log/tuning.js";
import { piecesOf } from "../../src/decide/lowering/lift.js";
import { fitted } from "../../src/decide/open/guesses.js";
import { openProblemOf } from "../../src/decide/open/open-problem.js";
import { confirmClocks } from "../../src/decide/open/sure-clocks.js";
import { findSources } from "../../src/decide/sources.js";
import { Run } from "../../src/engine/run.js";
import { toSettings } from "../../src/engine/settings.js";
import { startingFrom } from "../../src/history/history.js";
import { check, checkLive, parseTraces, verify } from "../../src/index.js";
import { randomLog } from "../live/logs.js";
import { DETAILED_MODELS } from "../support/detailed-histories.js";
import { corpus, hasCorpus } from "../support/paths.js";

const parse = (text, options) => parseTraces(text, options)[0];

/** Whatever runs after the follower, but for its own search, counts as saturation. */
async function expectFollowed(history, options) {
  const result = await check(history, options);
  expect(result.verdict).toBe("consistent");
  expect(result.stats.timeMs.saturation).toBe(0);
  expect(verify(history, result)).toBe(true);
  return result;
}

describe.each(Object.keys(PROGRAMS))("a log of a %s, some lines out of order", (program) => {
  const shape = { program, operations: 1500, threads: 8, jitter: 8 };

  test.each([
    ["sc", false],
    ["tso", true],
    ["rvwmo", true],
  ])("is followed under %s", (model, buffered) =>
    expectFollowed(parse(programLog({ ...shape, buffered })), { model }),
  );
});

test("a log that is grouped by thread is followed by its coarse times", async () => {
  const lines = programLog({ program: "spin lock", operations: 3000, threads: 8 }).split("\n");
  const timed = lines.slice(0, -1).map((line, place) => `${line} @ ${place >> 4}`);
  timed.sort((left, right) => parseInt(left) - parseInt(right));
  await expectFollowed(parse(timed.join("\n")), { model: "sc" });
});

test("a timeout says how far the log fits", async () => {
  const text = programLog({
    program: "reference count",
    operations: 2000,
    threads: 32,
    jitter: 200,
  });
  const history = parse(text);
  const run = new Run(history, toSettings({ timeoutMs: 1e9 }));
  Object.defineProperty(run, "remainingMs", { get: () => (run.stall ? 0 : 1) });
  expect((await checkInRun(history, run)).message).toMatch(/fits the model up to about line \d+$/);
});

describe("a stretch of an allowed log is allowed", () => {
  test("though it leaves out the store that an acquire was forwarded from", async () => {
    const history = parse(`
      0: { M[0] == 0; M[0] := 1 }
      0: M[0] := 2
      0: M[0] == 2 acq
      0: M[1] == 0
      1: M[1] := 1
      1: sync
      1: M[0] == 0
      1: M[0] == 1`);
    const options = { model: "rvwmo", window: 99 };
    expect((await check(history, options)).verdict).toBe("consistent");
    const lowered = lower(history, "rvwmo", options);
    const follower = finish(startFollower(lowered, { conflicts: 0 }));
    follower.record = 6;
    const stretch = finish(new Stretches(lowered, follower).stretch(3));
    expect([...stretch.owners]).toEqual([0, 1, 3, 4, 5, 6, 7]);
    expect((await check(stretch, options)).verdict).toBe("consistent");
  });

  const shapes = fc.constantFrom(
    { values: 3, details: true },
    { values: 3, details: true, widths: true, addresses: 2 },
    { unknowns: true, widths: true, addresses: 2 },
    { values: 4, times: true, addresses: 12 },
  );
  const settings = fc.record({
    model: fc.constantFrom(...DETAILED_MODELS),
    initial: fc.constantFrom("zero", "unknown"),
  });

  function sureSources(lowered) {
    const sources = finish(findSources(lowered.pieces));
    const open = openProblemOf(lowered.pieces, sources, lowered.problem(sources));
    const order = finish(fitted(open.problem, Int32Array.from(open.problem.threads.keys())));
    const clocks = finish(confirmClocks(open, lowered, order, true));
    const { operations, eventOfPiece } = lowered.events;
    const sourcesOf = (load) =>
      piecesOf(lowered, load).flatMap((piece) => clocks.possibleSources(piece));
    return clocks && ((load) => sourcesOf(load).map((store) => operations[eventOfPiece[store]]));
  }

  test("with the stores that either sort of clocks leaves, or no private words", async () => {
    const usual = LOG.privateWords;
    LOG.privateWords = { fixed: -1, perSharedWord: 0 };
    onTestFinished(() => void (LOG.privateWords = usual));
    let shortened = 0;
    const property = fc.asyncProperty(fc.nat(), shapes, settings, async (seed, shape, options) => {
      const feed = new OperationFeed();
      await feed.push(randomLog(seed, { length: 60, delay: seed % 4, ...shape }));
      const history = startingFrom((await feed.end())[0], options.initial);
      if ((await check(history, options)).verdict !== "consistent") return;
      const lowered = lower(history, toSettings(options));
      const follower = finish(startFollower(lowered, { conflicts: 0 }));
      follower.record = new Random(seed).below(history.length);
      const around = new Stretches(lowered, follower);
      const choices = [undefined, sureSources(lowered)];
      const stretches = choices.map((choice) => finish(around.stretch(6, choice)));
      for (const part of [...stretches, around.sharedWords()]) {
        shortened += Number(part.length < history.length);
        expect((await check(part, options)).verdict).toBe("consistent");
      }
    });
    const numRuns = Math.ceil(fc.readConfigureGlobal().numRuns / 2);
    await fc.assert(property, { numRuns });
    expect(shortened).toBeGreaterThan(numRuns / 2);
  });
});

describe.skipIf(!hasCorpus)("a log of a real design", () => {
  const textOf = (name) => gunzipSync(readFileSync(corpus("rtl", `${name}.log.gz`)));
  const RVWMO = { model: "rvwmo" };

  test.each(["ok-mixed", "ok-mixed.commits"])("is followed: %s", (name) =>
    expectFollowed(parse(textOf(name), { onWarning() {} }), RVWMO),
  );

  test("is consistent through a window that forgets most of it", { tags: "sweep" }, async () => {
    const reports = [];
    for await (const report of checkLive(textOf("ok-long"), { ...RVWMO, window: 1000 }))
      reports.push([report.result.verdict, report.result.stats.operations]);
    expect(reports).toEqual([["consistent", 730_411]]);
  });

  test("is refuted near its stale load, though memory starts unknown", async () => {
    const history = parse(textOf("stale-fill-c"), { initial: "unknown" });
    const { violation } = await check(history, RVWMO);
    expect(violation.operations.map((id) => history.line(id))).toContain(206_504);
  });
});
