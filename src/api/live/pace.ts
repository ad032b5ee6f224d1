import { now } from "../../engine/run.js";
import { LIVE } from "./tuning.js";

/**
 * Decides when to check a trace that is not complete. Early checks use the time that would be spent
 * waiting, and hardly any when the input comes faster than it is read. They decide no final verdict.
 */
export class Pace {
  private idleMs = 0;
  private costMs = 0;
  private checkedAt = now();

  /** The awaited value, or undefined if an early check falls due first. */
  async race<T extends object>(awaited: Promise<T>): Promise<T | undefined> {
    const start = now();
    if (start - this.checkedAt > LIVE.busyMs + LIVE.busyFactor * this.costMs) return undefined;
    const patience = Math.max(LIVE.leastIdleMs, this.costMs) - this.idleMs;
    if (patience <= 0) return undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;
    try {
      return await new Promise((resolve, reject) => {
        timer = setTimeout(() => resolve(undefined), patience);
        awaited.then(resolve, reject);
      });
    } finally {
      clearTimeout(timer);
      const waited = now() - start;
      // Less is only what handing over a chunk takes.
      if (waited > 1) this.idleMs += waited;
    }
  }

  async time<T>(check: () => Promise<T>): Promise<T> {
    const start = now();
    const found = await check();
    this.restart(now() - start);
    return found;
  }

  restart(costMs = 0): void {
    [this.idleMs, this.costMs, this.checkedAt] = [0, costMs, now()];
  }
}
