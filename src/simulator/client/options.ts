import { Random } from "../../base/random.js";
import { oneOf } from "../../history/choices.js";
import { InputError } from "../../history/input-error.js";
import { ANY, checkOptions, SWITCH, wholeFrom } from "../../history/options.js";
import { flagName, NUMBER_OPTIONS, STREAMS, toSettings } from "../options.js";
import { atomicsOf, FEATURES, toFeatures, widthsOf, type Feature } from "./features.js";

export const TARGETS = ["c", "riscv32", "riscv64"] as const;

/** The options of `seqcheck client`. Those that the simulator has too mean what they do there. */
export interface ClientOptions {
  /** A C program with threads (the default), or assembly for bare metal. */
  target?: (typeof TARGETS)[number];
  threads?: number;
  ops?: number;
  locations?: number;
  stores?: number;
  fences?: number;
  atomics?: number;
  /** In C, tests with one seed after another. On bare metal, repeats of the one test. */
  runs?: number;
  seed?: number;
  /** Each seed also draws its own mix of features and sizes. Options that are given stay fixed. */
  swarm?: boolean;
  /** Bare metal: where the shared words lie. By default the linker chooses. */
  base?: number | bigint;
  /** Bare metal: the size of a cache line. */
  lineBytes?: number;
  /** Bare metal: the bytes from one line to the next of the same cache set. */
  setStride?: number;
  /** Bare metal: how many shared words lie in each line. */
  lineWords?: number;
  /** Bare metal: the features to leave out. "amo" stands for all AMOs. */
  without?: readonly (Feature | "amo")[];
}

const COMMON_NUMBERS = [
  "threads",
  "ops",
  "locations",
  "stores",
  "fences",
  "atomics",
  "runs",
  "seed",
] as const;
const BARE_METAL_NUMBERS = ["lineBytes", "setStride", "lineWords"] as const;
const BARE_METAL_OPTIONS = [...BARE_METAL_NUMBERS, "base", "without"] as const;
export const CLIENT_NUMBERS = [...COMMON_NUMBERS, ...BARE_METAL_NUMBERS];
const OPTION_NAMES = ["target", "swarm", ...COMMON_NUMBERS, ...BARE_METAL_OPTIONS] as const;

export type Shape = Record<(typeof COMMON_NUMBERS)[number], number>;

export interface BareMetalTest extends Shape, Record<(typeof BARE_METAL_NUMBERS)[number], number> {
  target: "riscv32" | "riscv64";
  wordBytes: number;
  base?: bigint;
  without: Feature[];
}

/** What a swarm draws from. The number of threads is the machine's, so it is never drawn. */
export const SWARM_CHOICES = {
  ops: [100, 200, 400, 800],
  locations: [2, 4, 8, 12, 16, 16, 24, 32],
  stores: [20, 20, 35, 35, 50, 65],
  fences: [0, 10, 20, 30, 30, 40],
  atomics: [0, 5, 10, 20, 40],
};
export type SwarmOption = keyof typeof SWARM_CHOICES;
const SWARM_LINE_WORDS = [1, 2, 2, 4];
const SWARM_DROP_CHANCE = 0.3;

export const BARE_METAL_DEFAULTS = {
  ops: 400,
  locations: 16,
  stores: 30,
  fences: 25,
  atomics: 10,
  lineBytes: 64,
  setStride: 4096,
};
/** Unless `runs` is given, a hart repeats its test until it has made this many operations. */
export const USUAL_HART_OPERATIONS = 10_000;
const MOST_BARE_METAL_OPERATIONS = 2 ** 20;

export function targetOf(options: ClientOptions): (typeof TARGETS)[number] {
  const others = Object.fromEntries(OPTION_NAMES.map((name) => [name, ANY]));
  checkOptions(options, { ...others, swarm: SWITCH, runs: wholeFrom(1) });
  return oneOf("target", options.target ?? "c", TARGETS);
}

/** The simulator's defaults and limits apply. Which protocol it is told of makes no difference. */
function toShape(options: ClientOptions): Shape {
  const { threads, ops, locations, stores, fences, atomics, seed, runs = 1 } = options;
  const numbers = { threads, ops, locations, stores, fences, atomics, seed };
  return { ...toSettings({ ...numbers, protocol: "mi" }), runs };
}

export function toCShape(options: ClientOptions): Shape {
  const foreign = BARE_METAL_OPTIONS.find((name) => options[name] !== undefined);
  if (foreign) throw new InputError(`${flagName(foreign)} needs the target riscv32 or riscv64`);
  const shape = toShape(options);
  if (shape.runs - 1 > NUMBER_OPTIONS.seed.most - shape.seed) {
    throw new InputError(`--seed and --runs go past the last seed, ${NUMBER_OPTIONS.seed.most}`);
  }
  return shape;
}

export function toBareMetalTest(
  options: ClientOptions,
  target: BareMetalTest["target"],
): BareMetalTest {
  const given = toShape(options);
  const random = new Random(given.seed, STREAMS.swarm);
  // Every choice is drawn even if it is not used, so that fixing one option changes no other.
  const choose = (choices: number[], usual: number): number =>
    options.swarm ? random.pick(choices) : usual;
  const usual = { ...given, ...BARE_METAL_DEFAULTS };
  const shape = { ...given };
  for (const name of Object.keys(SWARM_CHOICES) as SwarmOption[]) {
    const chosen = choose(SWARM_CHOICES[name], usual[name]);
    shape[name] = options[name] ?? chosen;
  }
  if (options.atomics === undefined) shape.atomics = Math.min(shape.atomics, 100 - shape.fences);
  else shape.fences = Math.min(shape.fences, 100 - shape.atomics);

  const wordBytes = target === "riscv32" ? 4 : 8;
  const { lineBytes = usual.lineBytes, base } = options;
  demandPowerOfTwo("line-bytes", lineBytes, wordBytes, 4096);
  const { setStride = usual.setStride } = options;
  demandPowerOfTwo("set-stride", setStride, lineBytes, 2 ** 24);
  const lineWords = Math.min(choose(SWARM_LINE_WORDS, 2), lineBytes / wordBytes);
  const test: BareMetalTest = {
    ...shape,
    runs: options.runs ?? Math.ceil(USUAL_HART_OPERATIONS / shape.ops),
    target,
    wordBytes,
    lineBytes,
    setStride,
    lineWords: options.lineWords ?? lineWords,
    base: base === undefined ? undefined : toBase(base, lineBytes),
    without: toFeatures(options.without ?? []),
  };
  if (options.atomics === undefined && atomicsOf(test).length === 0) test.atomics = 0;
  const problem = problemOf(test);
  if (problem) throw new InputError(problem);
  if (options.swarm) dropFeatures(test, random);
  return test;
}

/** With a feature left out, its bugs hide no others, and the rest come round more often. */
function dropFeatures(test: BareMetalTest, random: Random): void {
  for (const dropped of FEATURES) {
    const without = FEATURES.filter((name) => name === dropped || test.without.includes(name));
    if (random.chance(SWARM_DROP_CHANCE) && !problemOf({ ...test, without }))
      test.without = without;
  }
}

function problemOf(test: BareMetalTest): string | undefined {
  const { threads, ops, locations, runs, atomics, lineWords, lineBytes, wordBytes } = test;
  const fitting = lineBytes / wordBytes;
  if (!Number.isInteger(lineWords) || lineWords < 1 || lineWords > fitting) {
    return `line-words must be a whole number from 1 to ${fitting}, not ${lineWords}`;
  }
  const written = threads * (ops + locations);
  if (written > MOST_BARE_METAL_OPERATIONS) {
    return `threads × (ops + locations) is at most ${MOST_BARE_METAL_OPERATIONS}, not ${written}; runs repeats a short test`;
  }
  if (runs >= 2 ** 31) return `runs must be below ${2 ** 31} on bare metal`;
  if (widthsOf(test).length === 0) return "without leaves no width for loads and stores";
  if (atomics > 0 && atomicsOf(test).length === 0) {
    return `atomics is ${atomics} percent, but without leaves no atomic instruction`;
  }
  return undefined;
}

function demandPowerOfTwo(name: string, given: number, least: number, most: number): void {
  const isInRange = Number.isInteger(given) && given >= least && given <= most;
  if (isInRange && (given & (given - 1)) === 0) return;
  throw new InputError(`${name} must be a power of two from ${least} to ${most}, not ${given}`);
}

function toBase(given: number | bigint, lineBytes: number): bigint {
  const isWhole = typeof given === "bigint" || Number.isSafeInteger(given);
  if (isWhole && given >= 0 && BigInt(given) % BigInt(lineBytes) === 0n) return BigInt(given);
  throw new InputError(`base must be the address of a line, a multiple of ${lineBytes}`);
}

/** The command with these options. */
export function clientCommand(options: ClientOptions): string {
  const words = ["seqcheck client"];
  for (const name of OPTION_NAMES) {
    const value = options[name];
    if (value === undefined || value === false || String(value) === "") continue;
    words.push(`--${flagName(name)}`);
    if (value !== true) words.push(name === "base" ? `0x${value.toString(16)}` : String(value));
  }
  return words.join(" ");
}
