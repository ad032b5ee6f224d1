import type { Instruction } from "../../protocol.js";
import { access, phasedClient, type Author } from "./phases.js";

/** The chance that a step is a region. */
const REGION = 0.6;
/** The chance that a region only loads or only stores. Such pairs show a torn commit best. */
const UNIFORM = 0.6;
/** With its `begin` and `end`. */
const SHORTEST_REGION = 3;
const LONGEST_REGION = 7;

/** Regions of racing accesses. Plain accesses, fences and atomics lie between them. */
export const regionClient = phasedClient(steps, []);

function* steps(author: Author, length: number): Iterable<Instruction> {
  const { random, settings } = author;
  const { locations, fences, atomics } = settings;
  for (let left = length; left > 0; left--) {
    const percentile = random.below(100);
    if (percentile < fences) {
      yield { kind: "fence" };
    } else if (percentile < fences + atomics) {
      yield { kind: "rmw", addr: random.below(locations) };
    } else if (left >= SHORTEST_REGION && random.chance(REGION)) {
      const size = random.between(SHORTEST_REGION, Math.min(left, LONGEST_REGION));
      yield* region(author, size);
      left -= size - 1;
    } else {
      yield access(author, random.below(locations));
    }
  }
}

function* region(author: Author, size: number): Iterable<Instruction> {
  const { random, settings } = author;
  const uniform = random.chance(UNIFORM) ? access(author, 0) : undefined;
  yield { kind: "begin" };
  for (let count = 2; count < size; count++) {
    const addr = random.below(settings.locations);
    yield uniform ? { ...uniform, addr } : access(author, addr);
  }
  yield { kind: "end" };
}
