// A run is no more than its options, so that a command replays it. To shrink one is to look for
// smaller options, and a seed under which they fail too.
import { NUMBER_OPTIONS, toSettings, type SimulateOptions } from "./options.js";
import type { Settings } from "./protocol.js";

/** What one smaller size may cost before it is given up. It counts work, so the result repeats. */
const OPERATIONS_FOR_A_SIZE = 30_000;
const MOST_SEEDS_FOR_A_SIZE = 500;

const half = (count: number): number => Math.floor(count / 2);

/** For each option, the values to try in place of the present one. */
const SMALLER = {
  locations: (count) => [half(count), count - 1],
  // With one cache a protocol may fail for a reason that has no bearing on more.
  threads: (count) => [Math.max(2, half(count)), Math.max(2, count - 1)],
  ops: (count) => [half(count), Math.floor(0.8 * count)],
  fences: () => [0],
  atomics: () => [0],
} satisfies Record<string, (value: number) => number[]>;

/**
 * Given a run that `fails`, finds one that does too, with as few threads, operations and locations
 * as it can. It may have another seed. If there is none, it gives the options of the same run.
 */
export async function shrinkRun(
  options: SimulateOptions,
  fails: (options: SimulateOptions) => boolean | Promise<boolean>,
): Promise<SimulateOptions> {
  let best = toSettings(options);
  const open = new Set(Object.keys(SMALLER) as (keyof typeof SMALLER)[]);
  // The options take turns, since one that is made as small as it can be leaves the others no room.
  while (open.size > 0) {
    for (const name of open) {
      let smaller: Settings | undefined;
      for (const value of new Set(SMALLER[name](best[name]))) {
        if (value < NUMBER_OPTIONS[name].least || value >= best[name]) continue;
        smaller ??= await failingSeed({ ...best, [name]: value }, fails);
      }
      if (smaller) best = smaller;
      else open.delete(name);
    }
  }
  return { ...best, protocol: options.protocol };
}

/** The run's own seed goes first: with fewer operations, it begins as it did before. */
async function failingSeed(
  size: Settings,
  fails: (options: SimulateOptions) => boolean | Promise<boolean>,
): Promise<Settings | undefined> {
  if (await fails(size)) return size;
  const seeds = Math.min(MOST_SEEDS_FOR_A_SIZE, OPERATIONS_FOR_A_SIZE / (size.threads * size.ops));
  for (let seed = 1; seed <= seeds; seed++)
    if (await fails({ ...size, seed })) return { ...size, seed };
  return undefined;
}
