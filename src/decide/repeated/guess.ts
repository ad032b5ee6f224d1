import { INITIAL } from "../../history/history.js";
import type { Lowered } from "../lowering/lowered.js";
import type { Solution } from "../../engine/problem.js";
import type { Run } from "../../engine/run.js";
import { auto } from "../strategies/auto.js";
import { Picks, type Nogood } from "./nogoods.js";
import { withSources, type OpenProblem } from "./open-problem.js";

/** A store that seems to come after the read is this much less likely than one as far before. */
const LATE_PENALTY = 2;

/**
 * Guesses the nearest source for everything open, and has `auto` solve the result as if values were
 * unique. A refutation changes one of the guesses that it rests on. This suits many threads with
 * few open reads. The variables are the open reads, and then the open final values.
 */
export class Guesser {
  /** Set once further guesses can tell nothing. */
  private exhausted = false;
  private readonly picks: Picks;

  /**
   * `candidates` has some sources for each variable, and all that are possible if `complete`.
   * `times` is a guess at when each operation ran.
   */
  constructor(
    private readonly open: OpenProblem,
    private readonly lowered: Lowered,
    private readonly candidates: number[][],
    private readonly complete: boolean,
    times: Int32Array,
  ) {
    const costs = candidates.map((writes, variable) => {
      const time = times[open.sources.openReads[variable]] ?? times.length;
      const costOf = (write: number): number => {
        const age = time - (write === INITIAL ? 0 : times[write]);
        return age >= 0 ? age : -age * LATE_PENALTY;
      };
      return writes.sort((left, right) => costOf(left) - costOf(right)).map(costOf);
    });
    this.picks = new Picks(costs);
  }

  /** A solution that comes back is exact, whether it solves or refutes. */
  async attempt(guesses: number, run: Run, needless = () => false): Promise<Solution | undefined> {
    for (let count = 0; count < guesses && !this.exhausted && !needless(); count++) {
      const solution = await this.solveWith(this.picks.options.entries(), run);
      if (solution.solved) return solution;
      run.stats.conflicts++;
      const nogoods = this.picks.reject(this.blamed(solution.refutation.nodes));
      this.exhausted = nogoods !== undefined;
      if (nogoods && this.complete) return this.confirm(nogoods, run);
    }
    return undefined;
  }

  private blamed(culprits: number[]): number[] {
    const { openReads } = this.open.sources;
    const nodes = new Set(culprits);
    const nodeOf = (variable: number): number =>
      openReads[variable] ?? this.candidates[variable][this.picks.options[variable]];
    return [...this.candidates.keys()].filter((at) => nodes.size === 0 || nodes.has(nodeOf(at)));
  }

  /** Blame is only a hint, so each nogood is refuted again with no other guess made. */
  private async confirm(nogoods: Nogood[], run: Run): Promise<Solution | undefined> {
    const nodes = new Set<number>();
    for (const { picks } of nogoods) {
      const solution = await this.solveWith(picks, run);
      if (solution.solved) return undefined;
      for (const node of solution.refutation.nodes) nodes.add(node);
    }
    return { solved: false, stage: "search", refutation: { nodes: [...nodes] } };
  }

  private async solveWith(picks: Iterable<[number, number]>, run: Run): Promise<Solution> {
    const { sources } = this.open;
    const { openReads, openFinals } = sources;
    const [reads, finals] = [new Map<number, number>(), new Map<number, number>()];
    for (const [variable, option] of picks) {
      const source = this.candidates[variable][option];
      if (variable < openReads.length) reads.set(openReads[variable], source);
      else finals.set(openFinals[variable - openReads.length], source);
    }
    const guessed = withSources(sources, reads, finals);
    return auto(await run.timed("search", () => this.lowered.problem(guessed)), run);
  }
}
