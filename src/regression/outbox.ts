import { now } from "../engine/run.js";
import type { WorkerEvent } from "./work.js";

/** The longest that an event waits for company, since a message costs more than a small check. */
const DELAY_MS = 50;

/** A worker's messages to the command. */
export class Outbox {
  private events: WorkerEvent[] = [];
  private timer: NodeJS.Timeout | undefined;
  private dueAt = Infinity;

  add(event: WorkerEvent): void {
    this.events.push(event);
    if (this.timer) return;
    // The timer fires in the pauses of a long check. Short checks have none, and use `isDue`.
    this.timer = setTimeout(() => void this.flush(), DELAY_MS);
    this.dueAt = now() + DELAY_MS;
  }

  get isDue(): boolean {
    return now() >= this.dueAt;
  }

  /** Resolves once the events would outlive this process. */
  flush(): Promise<void> {
    const { events } = this;
    clearTimeout(this.timer);
    [this.events, this.timer, this.dueAt] = [[], undefined, Infinity];
    return new Promise((resolve) => process.send?.(events, () => resolve()));
  }
}
