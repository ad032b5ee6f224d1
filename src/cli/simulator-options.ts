import {
  flagName,
  NUMBER_NAMES,
  NUMBER_OPTIONS,
  runName,
  toSettings,
  type NumberOption,
  type SimulateOptions,
} from "../simulator/options.js";
import { CORE_NAMES, GREEDY_NAMES } from "../simulator/run-options.js";
import { InputError } from "../history/input-error.js";
import { wholeNumber } from "./arguments.js";
import type { Options, OptionValues } from "./command.js";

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
  protocol: { value: "P", help: 'the protocol to simulate; see "seqcheck simulate --list"' },
  core: { value: "C", help: `${CORE_NAMES.join(", ")} (default sc)` },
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
  greedy: {
    value: "VARIANT",
    help: `Greedy Coherence on the tso core: ${GREEDY_NAMES.join(", ")}`,
  },
  redirect: numeric("redirect", "give N loads the value of another store nearby"),
  timestamps: { help: "record the cycle of each request and response" },
} satisfies Options;

export interface SeedRange {
  /** Checked, and plain data that a worker can be sent. `seed` is that of the first run. */
  options: SimulateOptions & { protocol: string; seed: number };
  runs: number;
}

export function toSeedRange(values: OptionValues<typeof SIMULATOR_OPTIONS>): SeedRange {
  const { protocol, core, fault, greedy, timestamps } = values;
  const given = { protocol, core, fault, greedy, timestamps } as SimulateOptions;
  for (const name of NUMBER_NAMES) {
    const flag = flagName(name) as keyof typeof values;
    given[name] = wholeNumber(flag, values[flag] as string | undefined, NUMBER_OPTIONS[name].least);
  }
  const settings = toSettings(given);
  const runs = wholeNumber("runs", values.runs, 1) ?? 1;
  if (runs - 1 > NUMBER_OPTIONS.seed.most - settings.seed) {
    throw new InputError(`--seed and --runs go past the last seed, ${NUMBER_OPTIONS.seed.most}`);
  }
  return { options: { ...settings, protocol: settings.protocol.name }, runs };
}

/** The command that prints the trace of one run. */
export function replayCommand(options: SimulateOptions): string {
  return runName(toSettings(options));
}
