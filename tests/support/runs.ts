import fc from "fast-check";

/** How often a sweep tries a property that names no count of its own. */
export const FULL_RUNS = 300;

/** A sweep's count of runs or seeds, made smaller for `npm test`, or larger by RUNS. */
export const scaled = (count) => Math.ceil((count * fc.readConfigureGlobal().numRuns) / FULL_RUNS);

/**
 * The options of a property that a sweep tries `count` times. One that must meet a rare case gives
 * the `least` runs that it takes.
 */
export const runs = (count, least = 1) => ({ numRuns: Math.max(scaled(count), least) });
