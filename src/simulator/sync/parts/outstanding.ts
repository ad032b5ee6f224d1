/** Counts requests that still await their acknowledgement. */
export class Outstanding {
  private count = 0;
  private waiters: (() => void)[] = [];

  get isIdle(): boolean {
    return this.count === 0;
  }

  add(): void {
    this.count++;
  }

  readonly acknowledge = (): void => {
    if (--this.count > 0 || this.waiters.length === 0) return;
    const { waiters } = this;
    this.waiters = [];
    for (const waiter of waiters) this.whenIdle(waiter);
  };

  /** Runs `action` as soon as nothing is outstanding, which may be at once. */
  whenIdle(action: () => void): void {
    if (this.isIdle) action();
    else this.waiters.push(action);
  }
}
