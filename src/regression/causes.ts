// One fault fails many seeds. They are told apart by what went wrong, and each cause is shown once.
import type { TestResult } from "./work.js";

const SEEDS_KEPT = 5;

/** How many runs there were, and how many of them took each cell of the protocol. */
export class Tally {
  runs = 0;
  readonly takers: number[] = [];

  /** `taken` has a 1 or a 0 for each cell. */
  add(taken = ""): void {
    this.runs++;
    for (let cell = 0; cell < taken.length; cell++) {
      this.takers[cell] = (this.takers[cell] ?? 0) + (taken[cell] === "1" ? 1 : 0);
    }
  }
}

export const takenCells = (cells: string[], reached: Set<string>): string =>
  cells.map((cell) => (reached.has(cell) ? 1 : 0)).join("");

export interface Cause {
  /** The result with the lowest seed, whichever came first. */
  first: TestResult;
  /** The lowest few. */
  seeds: number[];
  failing: Tally;
}

/** What the seeds of a suite came to. */
export class Causes {
  readonly all = new Tally();
  readonly passing = new Tally();
  private readonly byName = new Map<string, Cause>();

  /** The most frequent first. */
  get found(): Cause[] {
    return [...this.byName.values()].sort(
      (one, other) => other.failing.runs - one.failing.runs || one.seeds[0] - other.seeds[0],
    );
  }

  add(result: TestResult): void {
    const { status, verdict, seed, cause: name, taken } = result;
    if (seed === undefined) return;
    this.all.add(taken);
    if (status === "pass" && verdict === "consistent") this.passing.add(taken);
    if (name === undefined) return;
    const cause = this.byName.get(name) ?? { first: result, seeds: [], failing: new Tally() };
    this.byName.set(name, cause);
    cause.failing.add(taken);
    cause.seeds = [...cause.seeds, seed].sort((one, other) => one - other).slice(0, SEEDS_KEPT);
    if (seed === cause.seeds[0]) cause.first = result;
  }
}

/** A failure's message without what differs from run to run: the seed, the nodes and the details. */
export function causeOf(message: string): string {
  return message
    .replace(/^seed \d+(, cycle \d+)?: /, "")
    .replace(/(: |\n).*/s, "")
    .replace(/, with line \d+ in state (.*?),/, " in state $1")
    .replace(/\b(cache|thread|line|word) \d+/g, "a $1")
    .replace(/(?<![\w:./"-])\d+\b(?![^"]*" is broken)/g, "N");
}
