const WHEEL_SIZE = 256;

interface Event {
  action: () => void;
  next: Event | undefined;
}

/** The event queue: a timing wheel with a list of events for each coming cycle. */
export class Clock {
  /** The present cycle. */
  now = 0;
  private pending = 0;
  private readonly firsts = new Array<Event | undefined>(WHEEL_SIZE).fill(undefined);
  private readonly lasts = new Array<Event | undefined>(WHEEL_SIZE).fill(undefined);

  /** Runs `action` after so many cycles, and no sooner than the next one. */
  after(cycles: number, action: () => void): void {
    if (cycles > WHEEL_SIZE - 1) {
      this.after(WHEEL_SIZE - 1, () => this.after(cycles - (WHEEL_SIZE - 1), action));
      return;
    }
    const slot = (this.now + (cycles > 1 ? Math.ceil(cycles) : 1)) % WHEEL_SIZE;
    const event = { action, next: undefined };
    const last = this.lasts[slot];
    if (last) last.next = event;
    else this.firsts[slot] = event;
    this.lasts[slot] = event;
    this.pending++;
  }

  /** Runs the next cycle that has events. False when none is left. */
  tick(): boolean {
    if (this.pending === 0) return false;
    let slot: number;
    do slot = ++this.now % WHEEL_SIZE;
    while (this.firsts[slot] === undefined);
    let event = this.firsts[slot];
    this.firsts[slot] = this.lasts[slot] = undefined;
    for (; event; event = event.next) {
      this.pending--;
      event.action();
    }
    return true;
  }
}
