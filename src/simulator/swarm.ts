// A bug that needs a rare mix hides in runs that all have the same one (Groce and others, "Swarm
// Testing"). So each seed draws its own, from values that lean to the extremes.
import type { Random } from "../base/random.js";
import type { RunOptions } from "./run-options.js";

/** Baselines know a run by what it drew, so a change to this table makes other runs of them. */
const CHOICES = {
  threads: [2, 3, 3, 4, 4, 6, 8],
  locations: [2, 2, 3, 4, 4, 6, 8, 16],
  stores: [10, 25, 25, 50, 50, 75],
  fences: [0, 0, 0, 10],
  atomics: [0, 0, 5, 25],
  cacheLines: [1, 2, 4, 16],
  lineWords: [1, 1, 2, 4],
  delay: [1, 3, 10, 30],
  congestion: [1, 3, 10, 30],
  congestedDelay: [100, 100, 300, 1000, 5000],
};

export type SwarmOptions = Pick<RunOptions, keyof typeof CHOICES>;

/** Values for the options that are not `given`. What is given does not change the other draws. */
export function drawOptions(
  random: Random,
  given: SwarmOptions,
  unsupported: readonly string[] = [],
): SwarmOptions {
  const drawn: SwarmOptions = {};
  for (const name of Object.keys(CHOICES) as (keyof SwarmOptions)[]) {
    const value = random.pick(CHOICES[name]);
    if (given[name] === undefined && !unsupported.includes(name)) drawn[name] = value;
  }
  if (drawn.fences) drawn.fences = Math.min(drawn.fences, 100 - (given.atomics ?? 0));
  if (drawn.atomics) drawn.atomics = Math.min(drawn.atomics, 100 - (given.fences ?? 0));
  return drawn;
}
