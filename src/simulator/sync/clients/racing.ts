import type { Client, Instruction } from "../../protocol.js";
import { access, phasedClient, type Author, type Meeting } from "./phases.js";

/** The lock that guards a word. */
export type Guard = (addr: number, locations: number) => number;

export const ownLock: Guard = (addr) => addr;
/** Two locks for all the words, at the addresses just above them. */
export const stripedLock: Guard = (addr, locations) => locations + (addr % 2);

/** The chances that a step is a critical section, and that it stays with the word before. */
interface Habits {
  section: number;
  sameWord: number;
}

/** Each phase has one of these: many locks, races over many words, or races over few. */
const HABITS: Habits[] = [
  { section: 0.5, sameWord: 0.8 },
  { section: 0.05, sameWord: 0 },
  { section: 0.1, sameWord: 0.8 },
];
/** An acquire, an access and a release. */
const SHORTEST_SECTION = 3;
const LONGEST_SECTION = 8;

/** Critical sections, some of them nested, among accesses that race with them and each other. */
export function racingClient(guard: Guard, meetings: readonly Meeting[]): Client {
  return phasedClient((author, length, seed) => {
    const first = author.random.below(author.settings.locations);
    return steps({ ...author, ...HABITS[seed % HABITS.length] }, guard, length, first, -1);
  }, meetings);
}

/** Locks are taken in rising order, above the one `held`, which rules out deadlock. */
function* steps(
  author: Author & Habits,
  guard: Guard,
  length: number,
  first: number,
  held: number,
): Iterable<Instruction> {
  const { random, settings, section, sameWord } = author;
  let addr = first;
  for (let left = length; left > 0;) {
    const lock = guard(addr, settings.locations);
    if (left >= SHORTEST_SECTION && lock > held && random.chance(section)) {
      const size = random.between(SHORTEST_SECTION, Math.min(left, LONGEST_SECTION));
      yield { kind: "acquire", addr: lock };
      yield* steps(author, guard, size - 2, addr, lock);
      yield { kind: "release", addr: lock };
      left -= size;
    } else {
      yield access(author, addr);
      left--;
    }
    if (!random.chance(sameWord)) addr = random.below(settings.locations);
  }
}
