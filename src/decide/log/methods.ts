import { countUpTo } from "../../base/arrays.js";
import { inSlices, type Task } from "../../base/task.js";
import { withinSlices } from "../../engine/limited-run.js";
import type { Outcome, Stats } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import { lifted } from "../lowering/lift.js";
import { Lowered } from "../lowering/lowered.js";
import type { Pieces } from "../lowering/pieces.js";
import { synchronises } from "../sync/synchronisation.js";
import { noOrder } from "../violation.js";
import { Follower } from "./follower.js";
import { LogMachine } from "./machine.js";
import { loggedOrder } from "./order.js";
import { Overtaking } from "./overtaking.js";
import { Stretches, type SourceList } from "./stretches.js";
import { LOG } from "./tuning.js";
import { WordAccesses } from "./words.js";

/** Undefined for a history that suggests no order, or has something that the machine lacks. */
export function* startFollower(
  { history, model, cells, timeOrder }: Lowered,
  stats: Pick<Stats, "conflicts">,
): Task<Follower | undefined> {
  if (history.columns.namedSources || synchronises(history)) return undefined;
  // A window is measured along the ids.
  const ids = timeOrder.window === undefined ? loggedOrder(history) : countUpTo(history.length);
  if (!ids) return undefined;
  yield;
  const overtaking = new Overtaking(history, model);
  const accesses = new WordAccesses(history, cells, ids);
  if (!accesses.initial || !overtaking.hasSimplePairs) return undefined;
  yield* inSlices(ids.length, (first, end) => accesses.addLines(first, end));
  return new Follower(new LogMachine(history, ids, accesses, overtaking, timeOrder), stats);
}

type Refuted = Extract<Outcome, { verdict: "inconsistent" }>;
type Decider = (lowered: Lowered, run: Run) => Promise<Outcome>;

/** What the schedule can ask of a log: a witness near its order, or a violation where that ends. */
export class LogMethods {
  private turn = 0;
  private stretches: Stretches | undefined = undefined;

  static async start(lowered: Lowered, run: Run, decide: Decider): Promise<LogMethods | undefined> {
    const follower = await run.perform("prepare", startFollower(lowered, run.stats));
    return follower && new LogMethods(lowered, follower, run, decide);
  }

  private constructor(
    private readonly lowered: Lowered,
    readonly follower: Follower,
    private readonly run: Run,
    private readonly decide: Decider,
  ) {}

  /** Each turn has twice the patience of the one before. */
  async follow(): Promise<Outcome | undefined> {
    const { follower, run } = this;
    await run.perform("search", follower.work(2 ** this.turn++));
    if (!follower.isDone) {
      const { history } = this.lowered;
      const { ids } = follower.machine;
      run.stall = history.where(ids[Math.min(follower.record, ids.length - 1)]);
      return undefined;
    }
    run.stats.openPairs = follower.machine.accesses.countStorePairs();
    return { verdict: "consistent", ...(run.needsWitness && { witness: follower.witness }) };
  }

  /** Takes turn after turn, for as long as each gets well past the last. */
  async followOn(): Promise<Outcome | undefined> {
    for (;;) {
      const { record } = this.follower;
      const outcome = await this.follow();
      if (outcome || this.follower.record < record + LOG.linesOfProgress) return outcome;
    }
  }

  /** Decides ever longer stretches around the stall, while they are small and easy. */
  async refuteStretches(sourcesOf?: SourceList): Promise<Outcome | undefined> {
    const { length } = this.lowered.history;
    const { perLine, most } = LOG.slicesOfStretches;
    const slices = Math.min(perLine * length, most) + length / LOG.linesForSlice;
    return withinSlices(slices, this.run, async (limited) => {
      for (let reach: number = LOG.firstReach; LOG.stretchesInLog * reach < length; reach *= 2) {
        const stretch = await this.run.perform("prepare", this.around.stretch(reach, sourcesOf));
        if (stretch.length > LOG.longestStretch) break;
        const outcome = await this.refute(stretch, limited);
        if (outcome) return withoutCycle(outcome);
      }
      return undefined;
    });
  }

  /** Decides the log without its private words, which make saturation dear under a weak model. */
  async refuteSharedWords(): Promise<Outcome | undefined> {
    const shared = this.around.sharedWords();
    return (
      shared &&
      withinSlices(LOG.slicesOfSharedWords, this.run, (limited) => this.refute(shared, limited))
    );
  }

  private get around(): Stretches {
    return (this.stretches ??= new Stretches(this.lowered, this.follower));
  }

  private async refute(part: Pieces, run: Run): Promise<Refuted | undefined> {
    const { model, timeOrder } = this.lowered;
    run.needsWitness = false;
    const outcome = await this.decide(new Lowered(part, model, timeOrder), run);
    return outcome.verdict === "consistent" ? undefined : (lifted(outcome, part) as Refuted);
  }
}

/** A cycle among the stores that are left would not show why the others fail. */
function withoutCycle({ violation: { operations, suspect }, ...outcome }: Refuted): Refuted {
  return {
    ...outcome,
    violation: { ...noOrder(operations), ...(suspect !== undefined && { suspect }) },
  };
}
