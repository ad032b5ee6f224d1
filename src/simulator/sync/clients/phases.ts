import type { Client, Instruction, Settings } from "../../protocol.js";
import { Random } from "../../../base/random.js";

/** What one thread's program is made from. */
export interface Author {
  settings: Settings;
  thread: number;
  random: Random;
}

/** Makes exactly `length` instructions. Every thread gets the same `length` and `seed`. */
export type Phase = (author: Author, length: number, seed: number) => Iterable<Instruction>;

/** How the threads meet between phases: all together, or each signalling one other. */
export type Meeting = "barrier" | "ring";

const SHORTEST_PHASE = 6;
const LONGEST_PHASE = 24;
/** A meeting takes two instructions at most, and something should follow it. */
const ROOM_TO_MEET = 3;

/** Programs of exactly `ops` instructions that cannot deadlock, since all follow one plan. */
export function phasedClient(phase: Phase, meetings: readonly Meeting[]): Client {
  return (settings, random) => {
    const planSeed = random.below(2 ** 32);
    return Array.from({ length: settings.threads }, (_, thread) => {
      const author = { settings, thread, random: new Random(random.below(2 ** 32)) };
      return program(author, new Random(planSeed), phase, meetings);
    });
  };
}

function* program(
  author: Author,
  plan: Random,
  phase: Phase,
  meetings: readonly Meeting[],
): Iterable<Instruction> {
  const { threads, ops } = author.settings;
  let barriers = 0;
  for (let left = ops; left > 0;) {
    const wanted = plan.between(SHORTEST_PHASE, LONGEST_PHASE);
    const length = left - wanted < ROOM_TO_MEET ? left : wanted;
    yield* phase(author, length, plan.below(2 ** 32));
    left -= length;
    if (left === 0 || meetings.length === 0) continue;
    if (plan.pick(meetings) === "ring" && threads > 1) {
      const distance = plan.between(1, threads - 1);
      yield { kind: "signal", peer: (author.thread + distance) % threads };
      yield { kind: "wait", peer: (author.thread + threads - distance) % threads };
      left -= 2;
    } else {
      yield { kind: "barrier", barrier: ++barriers };
      left -= 1;
    }
  }
}

type Access = Instruction & { addr: number };

/** A load or a store, in the proportion that the settings ask for. */
export function access({ settings, random }: Author, addr: number): Access {
  return { kind: random.below(100) < settings.stores ? "write" : "read", addr };
}
