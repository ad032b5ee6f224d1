// What an explanation may cost. Work is counted in operations checked, never in time, so that an
// explanation does not depend on the machine or its load.
import { checkInRun } from "../api/check.js";
import { LimitReached } from "../base/task.js";
import type { Result, Stage } from "../engine/result.js";
import { Run } from "../engine/run.js";
import type { Settings } from "../engine/settings.js";
import { EXPLAIN } from "./tuning.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";

/** Checks traces until its work is spent. */
export class Budget {
  /** `within` pays for all that this one does, too. The run has the timeout and the signal. */
  constructor(
    readonly run: Run,
    private workLeft: number,
    private readonly within?: Budget,
  ) {}

  affords(work: number): boolean {
    return this.workLeft >= work && this.within?.affords(work) !== false;
  }

  get isLimited(): boolean {
    return this.workLeft < Infinity || this.within?.isLimited === true;
  }

  /** Undefined if the work runs out first, or if the model cannot read the history. */
  async check(
    history: History,
    changes?: Partial<Settings>,
    repeats = true,
  ): Promise<Result | undefined> {
    // Small checks never give the event loop a turn, and a signal could not arrive.
    await this.run.perform("prepare", pause());
    if (!this.affords(history.length)) return undefined;
    this.charge(EXPLAIN.workOfCheck + history.length);
    const timeoutMs = Math.max(0, this.run.remainingMs);
    const settings: Settings = { ...this.run.settings, strategy: "auto", timeoutMs, ...changes };
    try {
      const result = await checkInRun(
        history,
        new MeteredRun(
          history,
          settings,
          this,
          EXPLAIN.workOfPause[repeats ? "repeatedValues" : "uniqueValues"],
        ),
      );
      return result.verdict === "unknown" ? undefined : result;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  charge(work: number): void {
    this.workLeft -= work;
    this.within?.charge(work);
  }
}

/** What the time does not allow is left out. */
export function passLimit(error: unknown): undefined {
  if (!(error instanceof LimitReached)) throw error;
  return undefined;
}

class MeteredRun extends Run {
  private freePauses: number;
  private stage: Stage | undefined;

  constructor(
    history: History,
    settings: Settings,
    private readonly budget: Budget,
    private readonly workOfPause: number,
  ) {
    super(history, settings);
    this.freePauses =
      EXPLAIN.freePauses.fixed + history.length / EXPLAIN.freePauses.operationsForEach;
  }

  override throwIfStopped(): void {
    super.throwIfStopped();
    if (this.stage !== "search" || this.freePauses-- > 0) return;
    this.budget.charge(this.workOfPause);
    if (!this.budget.affords(0)) throw new LimitReached("size", "the explanation's work is spent");
  }

  override async timed<T>(stage: Stage, work: () => T | Promise<T>): Promise<T> {
    if ((stage === "solverStart" || stage === "solver") && this.budget.isLimited) {
      throw new LimitReached("size", "a solver's work cannot be counted");
    }
    this.stage = stage;
    return super.timed(stage, work);
  }
}

function* pause(): Generator<undefined, void> {
  yield;
}
