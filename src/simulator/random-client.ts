import type { Instruction, Settings } from "./protocol.js";
import { Random } from "../base/random.js";

/** Unsynchronised accesses to uniformly random words. */
export function randomClient(settings: Settings, random: Random): Iterable<Instruction>[] {
  // With a source for each thread, a seed gives the same programs whatever runs them.
  return Array.from({ length: settings.threads }, () =>
    randomProgram(settings, new Random(random.below(2 ** 32))),
  );
}

function* randomProgram(settings: Settings, random: Random): Iterable<Instruction> {
  const { ops, locations, stores, fences, atomics } = settings;
  for (let count = 0; count < ops; count++) {
    const percentile = random.below(100);
    const addr = random.below(locations);
    if (percentile < fences) yield { kind: "fence" };
    else if (percentile < fences + atomics) yield { kind: "rmw", addr };
    else yield { kind: random.below(100) < stores ? "write" : "read", addr };
  }
}
