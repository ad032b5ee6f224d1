import type { Lowered } from "../lowering/lowered.js";
import type { Solution } from "../../engine/problem.js";
import type { Run } from "../../engine/run.js";
import type { Task } from "../../base/task.js";
import { Guesser } from "./guess.js";
import type { Narrowed } from "./narrow.js";
import { ValueSearch } from "./search.js";
import { timelinesOf, type Timelines } from "./timelines.js";

/** A guess costs about a step of the search for each node, and this many besides. */
const STEPS_IN_A_GUESS = 5000;
const LEAST_GUESSES = 4;
const MOST_CANDIDATES = 32;
const READS_IN_A_SLICE = 1 << 10;

/** The search suits few threads, and guessing suits few open reads, so they take turns. */
export class Attempts {
  private constructor(
    private readonly size: number,
    private readonly timelines: Timelines,
    readonly search: ValueSearch,
    private readonly guesser: Guesser | undefined,
    private readonly run: Run,
  ) {}

  static *prepare(narrowed: Narrowed, lowered: Lowered, run: Run): Task<Attempts> {
    const timelines = yield* timelinesOf(narrowed.problem);
    const candidates = yield* listCandidates(narrowed);
    const times = timelines.earliest;
    const guesser = candidates && new Guesser(narrowed, lowered, candidates, true, times);
    yield;
    const search = new ValueSearch(narrowed, run.stats);
    return new Attempts(narrowed.problem.size, timelines, search, guesser, run);
  }

  /** Goes on from the last call. `effort` is in steps of the search. */
  async make(effort: number, needless: () => boolean): Promise<Solution | undefined> {
    const { search, guesser, run } = this;
    for (const ranks of Object.values(this.timelines)) {
      const solution = await run.perform("search", search.attempt(ranks, effort, needless));
      if (solution) return solution;
    }
    return guesser?.attempt(LEAST_GUESSES + effort / (this.size + STEPS_IN_A_GUESS), run, needless);
  }
}

/** Every source that is left for each open read and final value, unless they are too many. */
function* listCandidates({ sources, windows }: Narrowed): Task<number[][] | undefined> {
  if (!windows) return undefined;
  const candidates: number[][] = [];
  for (const read of sources.openReads) {
    const writes = windows.candidates(read, MOST_CANDIDATES + 1);
    if (writes.length > MOST_CANDIDATES) return undefined;
    if (candidates.push(writes) % READS_IN_A_SLICE === 0) yield;
  }
  return candidates.concat(sources.openFinals.map((address) => windows.finalCandidates(address)));
}
