import { Random } from "../base/random.js";
import { InputError } from "../history/input-error.js";
import { oneOf } from "../history/choices.js";
import { ANY, checkOptions, SWITCH, wholeFrom } from "../history/options.js";
import type { Protocol, Settings } from "./protocol.js";
import { CORE_NAMES, GREEDY_NAMES, type RunOptions } from "./run-options.js";
import { shellWord } from "./shell-word.js";
import { drawOptions } from "./swarm.js";
import { PROTOCOLS } from "./table.js";
import { variantOf } from "./tables/table-protocol.js";

export interface SimulateOptions extends RunOptions {
  /** The name of a built-in protocol, or one of your own. */
  protocol: string | Protocol;
}

export const NUMBER_OPTIONS = {
  threads: { usual: 4, least: 1, most: 4096 },
  ops: { usual: 50, least: 1, most: 2 ** 30 },
  locations: { usual: 8, least: 1, most: 2 ** 24 },
  stores: { usual: 50, least: 0, most: 100 },
  fences: { usual: 0, least: 0, most: 100 },
  atomics: { usual: 0, least: 0, most: 100 },
  cacheLines: { usual: 4, least: 1, most: 2 ** 24 },
  lineWords: { usual: 2, least: 1, most: 1024 },
  delay: { usual: 10, least: 1, most: 10_000 },
  congestion: { usual: 10, least: 0, most: 100 },
  congestedDelay: { usual: 100, least: 1, most: 10_000 },
  redirect: { usual: 0, least: 0, most: 2 ** 30 },
  seed: { usual: 1, least: 0, most: Number.MAX_SAFE_INTEGER },
};
export type NumberOption = keyof typeof NUMBER_OPTIONS;
export const NUMBER_NAMES = Object.keys(NUMBER_OPTIONS) as NumberOption[];

/** The independent sources of randomness that a seed gives. */
export const STREAMS = { timing: 0, client: 1, redirect: 2, details: 3, swarm: 4 };

const OPTIONS = {
  protocol: ANY,
  core: ANY,
  fault: ANY,
  greedy: ANY,
  timestamps: SWITCH,
  swarm: SWITCH,
  invariants: SWITCH,
  ...Object.fromEntries(
    Object.entries(NUMBER_OPTIONS).map(([name, { least, most }]) => [name, wholeFrom(least, most)]),
  ),
};
/** Ids are 32-bit integers. */
const MOST_OPERATIONS = 2 ** 30;

export function toSettings(options: SimulateOptions): Settings {
  checkOptions(options, OPTIONS);
  const protocol = findProtocol(options.protocol);
  const cores = protocol.cores ?? CORE_NAMES;
  const { core = cores[0], fault, greedy, timestamps = false, invariants = false } = options;
  const settings = {
    protocol,
    core: oneOf(`${protocol.name} core`, core, cores),
    fault: fault === undefined ? undefined : findFault(protocol, fault),
    greedy: greedy === undefined ? undefined : oneOf("greedy variant", greedy, GREEDY_NAMES),
    timestamps,
    invariants,
  } as Settings;
  for (const name of NUMBER_NAMES) settings[name] = options[name] ?? NUMBER_OPTIONS[name].usual;
  if (options.swarm) {
    const random = new Random(settings.seed, STREAMS.swarm);
    Object.assign(settings, drawOptions(random, options, protocol.unsupported));
  }
  checkCombination(settings);
  return settings;
}

function findProtocol(given: string | Protocol): Protocol {
  const names = PROTOCOLS.map(({ name }) => name);
  if (given === undefined) throw new InputError(`choose a protocol from ${names.join(", ")}`);
  if (typeof given === "string") return PROTOCOLS[names.indexOf(oneOf("protocol", given, names))];
  if (typeof given?.name === "string" && typeof given.build === "function") return given;
  throw new InputError("protocol must be a name, or an object with a name and a build function");
}

function findFault({ name, faults = {} }: Protocol, given: string): string {
  const names = Object.keys(faults);
  if (names.length === 0) throw new InputError(`${name} has no faults`);
  return names.includes(given) ? given : oneOf(`${name} fault`, given, names);
}

function checkCombination(settings: Settings): void {
  const { protocol, core, greedy, threads, ops, fences, atomics, invariants } = settings;
  if (invariants && !variantOf(protocol)) {
    throw new InputError(`invariants come from tables, and ${protocol.name} is not made of tables`);
  }
  if (greedy && core !== "tso") throw new InputError("greedy needs the tso core");
  if (fences + atomics > 100) throw new InputError("fences and atomics add up to over 100 percent");
  if (threads * ops > MOST_OPERATIONS) {
    throw new InputError(`a run has at most ${MOST_OPERATIONS} operations, not ${threads * ops}`);
  }
  const refused = protocol.unsupported?.find((name) => isChosen(settings, name));
  if (refused) throw new InputError(`${protocol.name} does not support the option ${refused}`);
}

/** Whether an option differs from what leaving it out would give. */
function isChosen(settings: Settings, name: keyof Settings): boolean {
  if (name in NUMBER_OPTIONS) return settings[name] !== NUMBER_OPTIONS[name as NumberOption].usual;
  return Boolean(settings[name]);
}

/** `cacheLines` is `cache-lines` on the command line. */
export function flagName(option: string): string {
  return option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

const ALWAYS_SHOWN = ["threads", "ops", "locations", "seed"];

/** The command that makes exactly this run, or just the options if the protocol has no file. */
export function runName(settings: Settings): string {
  const { protocol } = settings;
  const known = PROTOCOLS.includes(protocol) ? protocol.name : protocol.file;
  const words = [known ? `seqcheck simulate --protocol ${shellWord(known)}` : protocol.name];
  for (const name of ["core", "fault", "greedy", "timestamps", ...NUMBER_NAMES] as const) {
    if (!ALWAYS_SHOWN.includes(name) && !isChosen(settings, name)) continue;
    words.push(`--${flagName(name)}`);
    if (settings[name] !== true) words.push(shellWord(String(settings[name])));
  }
  return words.join(" ");
}
