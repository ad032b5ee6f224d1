import {
  flagName,
  NUMBER_NAMES,
  NUMBER_OPTIONS,
  toSettings,
  type NumberOption,
  type SimulateOptions,
} from "../simulator/options.js";
import { CORE_NAMES, GREEDY_NAMES } from "../simulator/run-options.js";
import { InputError } from "../history/input-error.js";
import { loadProtocol } from "../regression/protocol-file.js";
import type { Settings } from "../simulator/protocol.js";
import { wholeNumber } from "./arguments.js";
import type { Options, OptionValues } from "./command.js";
import { warnOfNoEffect } from "./output.js";

const numeric = (
  name: NumberOption,
  help: string,
  value = "N",
): { value: string; help: string } => ({
  value,
  help: `${help} (default ${NUMBER_OPTIONS[name].usual})`,
});

/** The options of every command that runs the simulator. */
export const SIMULATOR_OPTIONS = {
  protocol: {
    value: "P",
    help: 'one of "seqcheck simulate --list", or a module such as ./mine.js',
  },
  core: { value: "C", help: `${CORE_NAMES.join(", ")} (default sc); weak is for rvwmo and armv8` },
  fault: { value: "F", help: "switch on one of the protocol's faults" },
  threads: numeric("threads", "threads, each with a core and a cache"),
  ops: numeric("ops", "operations for each thread"),
  locations: numeric("locations", "shared words"),
  runs: { value: "N", help: "runs, with one seed after another (default 1)" },
  seed: numeric("seed", "the seed of the first run"),
  stores: numeric("stores", "share of plain accesses that are stores", "PERCENT"),
  fences: numeric("fences", "share of operations that are fences", "PERCENT"),
  atomics: numeric("atomics", "share of operations that are atomic swaps", "PERCENT"),
  "cache-lines": numeric("cacheLines", "lines in each cache"),
  "line-words": numeric("lineWords", "words in each line"),
  delay: numeric("delay", "the most cycles that a message takes without congestion"),
  congestion: numeric("congestion", "share of messages that meet congestion", "PERCENT"),
  "congested-delay": numeric("congestedDelay", "the most cycles that those take"),
  swarm: { help: "let each seed draw the sizes, mix and delays that are not given" },
  invariants: { help: "check a table protocol's invariants after every transition" },
  greedy: {
    value: "VARIANT",
    help: `Greedy Coherence on the tso core: ${GREEDY_NAMES.join(", ")}`,
  },
  redirect: numeric("redirect", "give N loads the value of another store nearby"),
  timestamps: { help: "record the cycle of each request and response" },
} satisfies Options;

export interface SeedRange {
  /** Checked, but with nothing filled in, so that each seed can draw its own. */
  options: SimulateOptions;
  /** Those of the first run. */
  settings: Settings;
  runs: number;
}

type Values = OptionValues<typeof SIMULATOR_OPTIONS>;

export async function toSeedRange(values: Values): Promise<SeedRange> {
  const { core, fault, greedy, timestamps, swarm, invariants } = values;
  const protocol = values.protocol && (await loadProtocol(values.protocol));
  const given = { protocol, core, fault, greedy, timestamps, swarm, invariants } as SimulateOptions;
  for (const name of NUMBER_NAMES) {
    const flag = flagName(name) as keyof typeof values;
    given[name] = wholeNumber(flag, values[flag] as string | undefined, NUMBER_OPTIONS[name].least);
  }
  const settings = toSettings(given);
  const runs = wholeNumber("runs", values.runs, 1) ?? 1;
  if (runs - 1 > NUMBER_OPTIONS.seed.most - settings.seed) {
    throw new InputError(`--seed and --runs go past the last seed, ${NUMBER_OPTIONS.seed.most}`);
  }
  warnOfIdleOptions(values, settings);
  return { options: given, settings, runs };
}

function warnOfIdleOptions(values: Values, settings: Settings): void {
  const { protocol, stores, fences, atomics } = settings;
  // Any value but the default has been refused.
  for (const flag of (protocol.unsupported ?? []).map(flagName)) {
    if (values[flag as keyof Values] !== undefined)
      warnOfNoEffect(`--${flag}`, `on ${protocol.name}`);
  }
  const hasPlainAccesses = fences + atomics < 100;
  if (values.stores && !hasPlainAccesses) {
    warnOfNoEffect("--stores", "when all operations are fences and atomics");
  }
  if (values["congested-delay"] && values.congestion && settings.congestion === 0) {
    warnOfNoEffect("--congested-delay", "without congestion");
  }
  if (settings.redirect > 0 && !protocol.client && (stores === 100 || !hasPlainAccesses)) {
    warnOfNoEffect("--redirect", "on programs without loads");
  }
}
