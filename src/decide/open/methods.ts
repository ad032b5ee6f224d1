import type { Task } from "../../base/task.js";
import type { Solution, Strategy } from "../../engine/problem.js";
import type { Outcome } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import { countWritePairs } from "../../engine/saturation/write-pairs.js";
import type { LogMethods } from "../log/methods.js";
import { loggedOrder } from "../log/order.js";
import { liftedFrom, piecesOf } from "../lowering/lift.js";
import type { Lowered, LoweredProblem } from "../lowering/lowered.js";
import { hasOpenSources, repeatedValueError, type Sources } from "../sources.js";
import { outcomeIn } from "../violation.js";
import { drainBuffers } from "./buffered-log.js";
import { fitted } from "./guesses.js";
import { narrow, type Narrowing } from "./narrow.js";
import { countOpenAtomics, openProblemOf, type OpenProblem } from "./open-problem.js";
import { firstPatience, mendOrder, Repair } from "./repair.js";
import { confirmClocks, type SureClocks } from "./sure-clocks.js";
import { OPEN } from "./tuning.js";
import { refutedByNarrowing, staleLoad, withSuspect } from "./violations.js";

type Attempt = Promise<Outcome | undefined>;

/**
 * What the schedule can ask of an open problem. Each method gives an outcome, or undefined if it has
 * not found one at a fair price. To mend a guess is to start the exact search from it.
 */
export class OpenMethods {
  private readonly open: OpenProblem;
  private readonly loggedPieces: Int32Array | undefined;
  /** All nodes in the order of the log, and in an order that suits the known sources alone. */
  private log: Int32Array | undefined = undefined;
  private relaxed: Int32Array | undefined = undefined;
  private clocks: SureClocks | undefined = undefined;
  private narrowing: Narrowing | undefined = undefined;
  /** They can all go on later. One that has refuted the problem leaves the wording to others. */
  private readonly repairs: Repair[] = [];

  constructor(
    private readonly lowered: Lowered,
    private readonly sources: Sources,
    private readonly problem: LoweredProblem,
    private readonly run: Run,
    private readonly solve: Strategy,
  ) {
    this.open = openProblemOf(lowered.pieces, sources, problem);
    this.loggedPieces = hasOpenSources(sources) ? loggedOrder(lowered.pieces) : undefined;
    run.stats.openPairs = countWritePairs(problem);
  }

  get hasLog(): boolean {
    return this.loggedPieces !== undefined;
  }

  /** For the paper's strategies. Only `wsc+enum` takes open sources, and none knows holds. */
  async decideByStrategy(): Promise<Outcome> {
    const { lowered, sources, run } = this;
    const { strategy } = run.settings;
    if (strategy === "wsc+enum")
      return this.lift(await (await import("./turns.js")).decideBySolver(lowered, sources, run));
    if (hasOpenSources(sources))
      throw repeatedValueError(lowered.pieces, sources, `the strategy ${strategy}`);
    const solution = await this.solve(this.problem, run);
    if (!solution.solved) return this.outcomeOf(solution);
    return this.outcomeOf(await this.search(mendOrder(this.open, solution.order, run.stats)));
  }

  async mendLog(): Attempt {
    const log = await this.fittedLog();
    return log && this.mend(log, log);
  }

  async mendDrainedBuffers(): Attempt {
    const log = await this.fittedLog();
    if (!log || this.isRefuted) return undefined;
    return this.mend(await this.search(drainBuffers(this.open, log)), log);
  }

  /** Without the open reads and the holds, the problem is one for the engine of unique values. */
  async refuteKnownSources(): Attempt {
    const solution = await this.solve(this.problem, this.run);
    if (!solution.solved) return this.outcomeOf(solution);
    this.relaxed = solution.order;
    return undefined;
  }

  async mendKnownSources(): Attempt {
    return this.relaxed && this.mend(this.relaxed);
  }

  /** Without a log, a mended order is the best guess there is at the order of time. */
  async refuteBySureClocks(forStretches: boolean): Attempt {
    const { lowered, open, run } = this;
    const order = (await this.fittedLog()) ?? this.repairs.at(0)?.nodes;
    this.clocks =
      order && (await run.perform("saturation", confirmClocks(open, lowered, order, forStretches)));
    const stale = this.clocks && (await run.perform("saturation", this.clocks.findStaleLoad()));
    return stale && this.lift(staleLoad(open.history, stale));
  }

  /**
   * That a lock has one holder follows only from its whole past, in which each atomic takes the one
   * store that the others have left. So no stretch shows a lost update under it.
   */
  async refuteByAtomics(): Attempt {
    const { problem, sources } = this;
    const isCheap = problem.size * problem.chainCount <= OPEN.earlyNarrowingCells;
    if (!isCheap || countOpenAtomics(this.open) === 0) return undefined;
    const narrowing = await this.narrowOnce();
    if (narrowing.state === "open") return undefined;
    return this.liftWithSuspect(refutedByNarrowing(this.open.history, narrowing, sources));
  }

  async refuteSureStretches(log: LogMethods): Attempt {
    const { clocks, lowered } = this;
    if (!clocks) return undefined;
    const { operations, eventOfPiece } = lowered.events;
    return log.refuteStretches((load) =>
      piecesOf(lowered, load)
        .flatMap((piece) => clocks.possibleSources(piece))
        .map((store) => operations[eventOfPiece[store]]),
    );
  }

  /** The last resort, which always ends in an outcome or at a limit. */
  async narrowAndTakeTurns(log: LogMethods | undefined): Promise<Outcome> {
    const { open, repairs } = this;
    const { narrowAndTakeTurns } = await import("./turns.js");
    let followed: Outcome | undefined;
    const follow = async (): Promise<boolean> => (followed = await log?.followOn()) !== undefined;
    const outcome = await narrowAndTakeTurns(repairs, follow, open, this.narrowOnce, this.run);
    return outcome ? this.liftWithSuspect(outcome) : (followed as Outcome);
  }

  private readonly narrowOnce = async (): Promise<Narrowing> =>
    (this.narrowing ??= await this.run.perform("saturation", narrow(this.lowered, this.sources)));

  private liftWithSuspect(outcome: Outcome): Outcome {
    const { history } = this.open;
    const suspect = this.hasLog ? this.repairs.at(0)?.stumblingBlock : undefined;
    return this.lift(suspect === undefined ? outcome : withSuspect(outcome, history, suspect));
  }

  private async fittedLog(): Promise<Int32Array | undefined> {
    const { loggedPieces, problem } = this;
    return (this.log ??= loggedPieces && (await this.search(fitted(problem, loggedPieces))));
  }

  /** With `log`, the reads are pinned to their lines in it. */
  private async mend(guess: Int32Array, log?: Int32Array): Attempt {
    const { open, problem, run } = this;
    if (this.isRefuted) return undefined;
    const start = guess === log ? log.slice() : await this.search(fitted(problem, guess));
    const repair = new Repair(open, start as Int32Array, run.stats, { log });
    this.repairs.push(repair);
    const solution = await this.search(repair.work(firstPatience(problem)));
    return solution?.solved ? this.outcomeOf(solution) : undefined;
  }

  private get isRefuted(): boolean {
    return this.repairs.some(({ solution }) => solution);
  }

  private outcomeOf(solution: Solution): Outcome {
    return outcomeIn(this.lowered, this.sources, solution, this.run);
  }

  private lift(outcome: Outcome): Outcome {
    return liftedFrom(this.lowered, outcome);
  }

  private search<T>(task: Task<T>): Promise<T> {
    return this.run.perform("search", task);
  }
}
