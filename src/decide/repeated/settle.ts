import type { Task } from "../../base/task.js";
import type { Outcome } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import { countWritePairs } from "../../engine/saturation/write-pairs.js";
import { REPEATED } from "../../engine/tuning.js";
import type { Lowered, LoweredProblem } from "../lowering/lowered.js";
import { hasOpenSources } from "../sources.js";
import { auto } from "../strategies/auto.js";
import { outcomeOf } from "../violation.js";
import { drainBuffers } from "./buffered-log.js";
import { fitted } from "./guesses.js";
import { countMisses, loggedOrder } from "../log/order.js";
import { withHoldsAsReads } from "./holds-as-reads.js";
import { nearestSources } from "./nearest-sources.js";
import type { OpenProblem } from "./open-problem.js";
import { firstPatience, Repair } from "./repair.js";
import { findStaleLoad } from "./stale-load.js";
import { staleLoad, withSuspect } from "./violations.js";

/** The strategy `auto` for an open problem. It tries what is cheap and likely before what is not. */
export async function settle(open: OpenProblem, lowered: Lowered, run: Run): Promise<Outcome> {
  const { history, sources, problem } = open;
  run.stats.openPairs = countWritePairs(problem);
  const attempts = new Attempts(open, lowered, run);
  const logged = hasOpenSources(sources) ? loggedOrder(history) : undefined;
  const log = logged && (await run.perform("search", fitted(problem, logged)));
  const misses = logged
    ? countMisses(history, logged) / Math.min(history.length, REPEATED.sampleLength)
    : 0;
  const isRough = misses > REPEATED.roughMisses;
  const fromLog = log && (await (isRough ? attempts.mendRoughLog(log) : attempts.mend(log, log)));
  if (fromLog) return fromLog;

  // Without the open reads and the holds, the problem is one for the engine of unique values.
  const relaxed = await auto(problem, run);
  if (!relaxed.solved) return outcomeOf(history, sources, relaxed);
  let outcome: Outcome | undefined;
  if (log) {
    outcome = await attempts.findStaleLoad(log);
    if (isRough) outcome ??= await attempts.mend(log, log);
    else if (misses > 0) outcome ??= await attempts.mendRoughLog(log);
    outcome ??= await attempts.mend(relaxed.order);
  } else {
    // The mended order is the best guess there is at the order of time.
    outcome = await attempts.mend(relaxed.order);
    outcome ??= await attempts.findStaleLoad(attempts.repairs[0].nodes);
  }
  if (problem.holds) outcome ??= await attempts.mendSolutionOf(problem);
  if (outcome) return outcome;

  const { settleHardCase } = await import("./hard-cases.js");
  const hard = await settleHardCase(attempts.repairs, open, lowered, run);
  return log ? withSuspect(hard, history, attempts.repairs[0].stumblingBlock) : hard;
}

/** Each method gives an outcome, or undefined if it has not found one at a fair price. */
class Attempts {
  /** They can all go on later. One that has refuted the problem leaves the wording to others. */
  readonly repairs: Repair[] = [];

  constructor(
    private readonly open: OpenProblem,
    private readonly lowered: Lowered,
    private readonly run: Run,
  ) {}

  /** With `log`, the reads are pinned to their lines in it. */
  async mend(guess: Int32Array, log?: Int32Array): Promise<Outcome | undefined> {
    const { open, run } = this;
    const { history, sources, problem } = open;
    if (this.isRefuted) return undefined;
    const start = guess === log ? log.slice() : await this.search(fitted(problem, guess));
    const repair = new Repair(open, start as Int32Array, run.stats, { log });
    this.repairs.push(repair);
    const solution = await this.search(repair.work(firstPatience(problem)));
    if (!solution?.solved) return undefined;
    return run.needsWitness ? outcomeOf(history, sources, solution) : { verdict: "consistent" };
  }

  /** Mends a better guess than the log itself. */
  async mendRoughLog(log: Int32Array): Promise<Outcome | undefined> {
    const { open, lowered } = this;
    if (this.isRefuted) return undefined;
    const likely = nearestSources(open, log);
    const outcome = likely && (await this.mendSolutionOf(lowered.problem(likely)));
    if (outcome) return outcome;
    return this.mend(await this.search(drainBuffers(open, log)), log);
  }

  /** Has the engine of unique values make the guess, with the holds as far as it can state them. */
  async mendSolutionOf(problem: LoweredProblem): Promise<Outcome | undefined> {
    if (this.isRefuted) return undefined;
    const solution = await auto(withHoldsAsReads(problem), this.run);
    return solution.solved ? this.mend(solution.order) : undefined;
  }

  async findStaleLoad(order: Int32Array): Promise<Outcome | undefined> {
    const { open, lowered, run } = this;
    const stale = await run.perform("saturation", findStaleLoad(open, lowered, order));
    return stale && staleLoad(open.history, stale);
  }

  private get isRefuted(): boolean {
    return this.repairs.some(({ solution }) => solution);
  }

  private search<T>(task: Task<T>): Promise<T> {
    return this.run.perform("search", task);
  }
}
