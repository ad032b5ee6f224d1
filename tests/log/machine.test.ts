import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { IntList } from "../../src/base/arrays.js";
import { Random } from "../../src/base/random.js";
import { finish } from "../../src/base/task.js";
import { lower } from "../../src/decide/admit.js";
import { startFollower } from "../../src/decide/log/methods.js";
import { toSettings } from "../../src/engine/settings.js";
import { toHistory } from "../../src/history/from-input.js";
import { startingFrom } from "../../src/history/history.js";
import { parseTraces, verify } from "../../src/index.js";
import {
  DETAILED_MODELS,
  detailedHistories,
  referenceAllows,
} from "../support/detailed-histories.js";
import { randomTables } from "../support/tables.js";

const seeds = fc.noShrink(fc.integer({ min: 0 }));
/** With a window even a history that is grouped by thread counts as a log. */
const ANY_ORDER = { window: 1000 };
const VARIANTS = fc.constantFrom(
  ANY_ORDER,
  { ...ANY_ORDER, initial: "unknown" },
  { ...ANY_ORDER, realTime: true },
  { window: 4 },
);

function followerOf(input, options) {
  const settings = toSettings(options);
  const history = startingFrom(toHistory(input), options.initial);
  const follower = finish(startFollower(lower(history, settings, settings), { conflicts: 0 }));
  const { ids, trail } = follower.machine;
  const hasWitness = () => {
    const witness = Array.from(trail.view().subarray(0, ids.length), (line) => ids[line]);
    const { model, table } = settings;
    return verify(history, { ...options, model, table, verdict: "consistent", witness });
  };
  return { follower, hasWitness };
}

/** Runs, and now and then takes back, whatever the machine permits. */
function wander(machine, random) {
  const permits = (line) => {
    const awaited = new IntList();
    if (machine.ranks[line] >= 0) return false;
    machine.listAwaited(line, awaited);
    return awaited.length === 0 && machine.canRun(line);
  };
  for (let step = 0; step < 200 && machine.trail.length < machine.ranks.length; step++) {
    const lines = [...machine.ranks.keys()].filter(permits);
    if (lines.length > 0 && random.chance(0.95)) machine.run(random.pick(lines));
    else machine.undoTo(random.below(machine.trail.length));
  }
}

const tally = { wandered: 0, allowed: 0, followed: 0 };
afterAll(() => {
  expect(tally.wandered).toBeGreaterThan(fc.readConfigureGlobal().numRuns);
  expect(tally.followed).toBeGreaterThan(0.9 * tally.allowed);
});

const histories = fc.oneof(
  detailedHistories({ accesses: 10, values: 1, times: true }),
  detailedHistories({ accesses: 10, values: 1, widths: "one" }),
  detailedHistories({ accesses: 8, values: 2, widths: "misaligned", unknowns: true }),
  detailedHistories({ accesses: 8 }),
  detailedHistories({ accesses: 8, values: 2, widths: "masked", unknowns: true }),
  detailedHistories({ accesses: 8, values: 2, widths: "split" }),
);

test.each([
  ["built-in models", fc.constantFrom(...DETAILED_MODELS)],
  ["the two architectures", fc.constantFrom("rvwmo", "armv8")],
  ["random tables", randomTables],
])("any order that the machine permits is a witness under %s", (_, models) => {
  const property = fc.property(histories, models, VARIANTS, seeds, (input, model, more, seed) => {
    const { follower, hasWitness } = followerOf(input, { model, ...more });
    wander(follower.machine, new Random(seed));
    if (!follower.isDone) return;
    tally.wandered++;
    expect(hasWitness()).toBe(true);
  });
  fc.assert(property);
});

describe("the follower", () => {
  test("finds nearly every witness that the reference knows of, and no other", () => {
    const small = detailedHistories({ values: 2, unknowns: true });
    const property = fc.property(small, fc.constantFrom(...DETAILED_MODELS), (input, model) => {
      const { follower, hasWitness } = followerOf(input, { model, ...ANY_ORDER });
      finish(follower.work(1));
      const allowed = referenceAllows(model, input, {});
      tally.allowed += Number(allowed);
      tally.followed += Number(follower.isDone);
      if (follower.isDone) expect([allowed, hasWitness()]).toEqual([true, true]);
    });
    fc.assert(property);
  });

  test("compares every byte of wide and misaligned accesses, and of stated values", () => {
    const property = fc.property(seeds, fc.boolean(), (seed, isWrong) => {
      const [history] = parseTraces(oneThreadOfWideAccesses(new Random(seed), isWrong));
      const { follower, hasWitness } = followerOf(history, { model: "tso", ...ANY_ORDER });
      finish(follower.work(1));
      expect(follower.isDone).toBe(!isWrong);
      if (follower.isDone) expect(hasWitness()).toBe(true);
    });
    fc.assert(property);
  });
});

/** One thread has one order, so a flipped bit in any load or final value is a violation. */
function oneThreadOfWideAccesses(random, isWrong) {
  const memory = new Array(100).fill(0);
  const base = random.pick([0n, 5n, 2n ** 63n]);
  const wrongStep = isWrong ? random.pick([3, 5, 7, 8]) : undefined;
  const [load, store] = ["0: # ==", "0: # :="];
  return ["init # ==", store, store, load, store, load, store, load, "final # =="]
    .map((form, step) => {
      const [offset, width] = [random.below(20), random.pick([1, 2, 4, 8, 8, 16, 64])];
      if (step === 0 || form === store)
        for (let byte = 0; byte < width; byte++) memory[offset + byte] = random.below(256);
      let value = memory
        .slice(offset, offset + width)
        .reduceRight((high, byte) => (high << 8n) | BigInt(byte), 0n);
      if (step === wrongStep) value ^= 1n << BigInt(random.below(8 * width));
      return `${form.replace("#", `M[${base + BigInt(offset)}]:${width}`)} ${value}\n`;
    })
    .join("");
}
