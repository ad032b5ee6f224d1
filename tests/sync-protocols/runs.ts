import { check } from "../../src/api/check.js";
import { simulate } from "../../src/simulator/index.js";
import { scaled } from "../support/runs.js";

export const SEEDS = scaled(40);

/** The shape at which the docs give each fault's catch rate. */
export const SMALL = { threads: 3, ops: 40, locations: 4 };

/** A different machine for each seed, from one thread with one operation upwards. */
export function variedOptions(protocol, seed) {
  const options = {
    threads: 1 + (seed % 6),
    ops: seed % 5 === 0 ? 1 + (seed % 11) : 20 + (seed % 61),
    locations: 1 + (seed % 13),
    stores: [50, 30, 70, 50][seed % 4],
    cacheLines: 1 + (seed % 7),
    lineWords: 1 + (Math.floor(seed / 6) % 3),
    fences: seed % 3 === 0 ? 5 : 0,
    atomics: seed % 4 === 0 ? 10 : 0,
    timestamps: seed % 8 === 0,
  };
  for (const name of protocol.unsupported ?? []) options[name] = undefined;
  return { protocol, seed, ...options };
}

/** How many of the seeds from 1 to `runs` give a trace that `model` rejects, up to `enough`. */
export async function rejections(options, model, runs, enough = Infinity) {
  let rejected = 0;
  for (let seed = 1; seed <= runs && rejected < enough; seed++) {
    const { verdict } = await check(simulate({ ...options, seed }).history, { model });
    if (verdict === "inconsistent") rejected++;
  }
  return rejected;
}
