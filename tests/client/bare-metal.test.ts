import { describe, expect, test } from "vitest";
import { clientProgram } from "../../src/simulator/client/client-program.js";
import { FEATURES } from "../../src/simulator/client/features.js";
import { seqcheck } from "../support/cli.js";

const program = (options) => clientProgram({ target: "riscv64", threads: 2, ...options });
const rerun = (comment) => seqcheck(/seqcheck (.*)/.exec(comment)[1].split(" ")).stdout;
const codeOf = (source) => source.replace(/^#.*\n/gm, "");
const SEEDS = Array.from({ length: 30 }, (_, seed) => seed);

const SIGNS = {
  byte: /^ +[ls]bu? /m,
  half: /^ +[ls]hu? /m,
  word: /^ +([ls]wu?|\w+\.w)\b/m,
  double: /^ +([ls]d|\w+\.d)\b/m,
  lrsc: /^ +(lr|sc)\./m,
  "lrsc-gap": /^ +lr\..*\n(?! +sc\.)/m,
  aq: /\.aq/,
  rl: /\.(aq)?rl/,
  "partial-fences": /fence (?!rw, rw)/,
  addr: /add (a\d), \1, t0/,
  data: /add (t\d), \1, t0/,
  ctrl: /beqz t0/,
  delays: /bgez t0/,
  evictions: /li a\d, 0x\w{4}/,
};

test.each(FEATURES)("%s is there until it is left out", (feature) => {
  const sign = SIGNS[feature] ?? new RegExp(`${feature}\\b`);
  const harts = (without) => program({ atomics: 30, without }).split("\nhart0:")[1];
  expect(harts([])).toMatch(sign);
  expect(harts([feature])).not.toMatch(sign);
});

test("needs neither atomics nor fences", () => {
  expect(codeOf(program({ fences: 0, without: ["amo", "lrsc"] }))).not.toMatch(/fence|amo|lr\./);
});

test("starts with the command that makes it again", () => {
  const source = program({ ops: 20, base: 2n ** 63n, without: ["amo", "rl"], lineBytes: 16 });
  expect(rerun(source)).toBe(source);
});

describe("a swarm", () => {
  const drawn = (options) => program({ swarm: true, ...options }).split("\n")[1];

  test("states its command, and then one that gives the same code without it", () => {
    const source = program({ swarm: true, seed: 5, stores: 70 });
    expect(rerun(source)).toBe(source);
    expect(codeOf(rerun(source.split("\n")[1]))).toBe(codeOf(source));
  });

  test("keeps what is given, and both keeps and drops each other feature", () => {
    const mixes = SEEDS.map((seed) => drawn({ seed, ops: 3, atomics: 90, without: ["aq"] }));
    for (const mix of mixes) expect(mix).toMatch(/--threads 2 --ops 3 .* --atomics 90 .*\baq\b/);
    expect(new Set(mixes.map((mix) => /--locations \d+/.exec(mix)[0])).size).toBeGreaterThan(3);
    for (const feature of FEATURES.filter((name) => name !== "aq")) {
      const dropped = mixes.map((mix) => mix.split(/[ ,]/).includes(feature));
      expect(new Set(dropped), feature).toEqual(new Set([true, false]));
    }
  });

  test("draws the rest as before when one size is fixed", () => {
    const withoutSize = (mix) => mix.replace(/--locations \d+/, "");
    expect(withoutSize(drawn({ locations: 5 }))).toBe(withoutSize(drawn({})));
  });
});

test.each([
  [{ target: "arm" }, /unknown target "arm"/],
  [{ target: "c", base: 0 }, /base needs the target/],
  [{ harts: 2 }, /unknown option "harts"/],
  [{ without: ["locks"] }, /unknown feature "locks"/],
  [{ without: "aq" }, /must be an array/],
  [{ without: ["byte", "half", "word", "double"] }, /no width/],
  [{ without: ["amo", "lrsc"], atomics: 5 }, /no atomic instruction/],
  [{ base: 0x1004 }, /a multiple of 64/],
  [{ base: -64 }, /a multiple of 64/],
  [{ target: "riscv32", base: 0xfffff000 }, /do not fit/],
  [{ lineBytes: 48 }, /line-bytes must be a power of two/],
  [{ setStride: 32 }, /set-stride must be a power of two from 64/],
  [{ lineWords: 9 }, /line-words .* from 1 to 8/],
  [{ ops: 2 ** 20 }, /runs repeats a short test/],
  [{ runs: 0 }, /runs must be/],
  [{ runs: 2 ** 31 }, /runs must be/],
])("refuses %o", (options, message) => {
  expect(() => program(options)).toThrow(message);
});
