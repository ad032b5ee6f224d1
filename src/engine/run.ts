import type { History } from "../history/history.js";
import type { Settings } from "./settings.js";
import type { Stage, Stats } from "./result.js";
import { LimitReached, type Task } from "../base/task.js";
import { SLICES } from "./tuning.js";

/** Milliseconds on a steady clock. Node loads `performance` on first use, which slows start-up. */
export const now: () => number =
  typeof globalThis.process?.uptime === "function"
    ? () => process.uptime() * 1000
    : () => performance.now();

const nextTurn: (resume: () => void) => unknown = globalThis.setImmediate ?? setTimeout;

/** The settings, the clock and the stats of one check. */
export class Run {
  readonly stats: Stats;
  /** Set where only the verdict is wanted, to save the search for a violation's cycle. */
  verdictOnly = false;
  /** Cleared where nobody will read the witness, to save making a list as long as the trace. */
  needsWitness = true;
  /** Where following the log has come to a halt, if it has. */
  stall: string | undefined = undefined;
  private startedAt: number;
  private pausedAt: number;

  constructor(
    history: History,
    readonly settings: Settings,
    startedAt = now(),
  ) {
    this.startedAt = this.pausedAt = startedAt;
    this.stats = {
      operations: history.length,
      threads: history.columns.threadIds.length,
      addresses: history.columns.addressNames.length,
      timeMs: { prepare: 0, saturation: 0, search: 0, solverStart: 0, solver: 0, total: 0 },
      openPairs: 0,
      conflicts: 0,
      states: 0,
    };
  }

  /** Counts time that was spent on the same trace before. */
  discount(spentMs: number): void {
    this.startedAt -= spentMs;
  }

  get elapsedMs(): number {
    return now() - this.startedAt;
  }

  /** Infinity when there is no timeout. */
  get remainingMs(): number {
    return this.settings.timeoutMs - this.elapsedMs;
  }

  /** Throws if the check was aborted or its time is up. */
  throwIfStopped(): void {
    this.settings.signal?.throwIfAborted();
    if (this.remainingMs <= 0) {
      const hint = this.stall ? `; the log fits the model up to about ${this.stall}` : "";
      throw new LimitReached(
        "timeout",
        `no verdict within ${this.settings.timeoutMs / 1000} s${hint}`,
      );
    }
  }

  /** Runs a task as part of a stage, letting timers and I/O in between its slices. */
  perform<T>(stage: Stage, task: Task<T>): Promise<T> {
    return this.timed(stage, async () => {
      for (;;) {
        const step = task.next();
        if (step.done) return step.value;
        if (now() - this.pausedAt >= SLICES.turnMs) {
          this.settings.onProgress?.({ stage, fraction: step.value });
          await new Promise<void>((resume) => nextTurn(resume));
          this.pausedAt = now();
        }
        this.throwIfStopped();
      }
    });
  }

  /** Runs work that watches `remainingMs` and the signal by itself as part of a stage. */
  async timed<T>(stage: Stage, work: () => T | Promise<T>): Promise<T> {
    this.throwIfStopped();
    this.settings.onProgress?.({ stage });
    const start = now();
    try {
      return await work();
    } finally {
      this.stats.timeMs[stage] += now() - start;
    }
  }
}
