import { Queues } from "../../base/queues.js";
import { NONE, type History } from "../../history/history.js";
import type { TimeOrder } from "../lowering/lowered.js";

/** The order that a window and real time put on the lines of a log. With a window, a line is its id. */
export class Deadlines {
  /** The lines that have a response, by its time, and of those the ones that wait. */
  private readonly answered: number[] = [];
  private readonly places: Int32Array;
  private readonly waiting: Queues;

  constructor(
    private readonly history: History,
    private readonly ids: Int32Array,
    private readonly timeOrder: TimeOrder,
  ) {
    const { responseTimes } = history.columns;
    for (let line = 0; timeOrder.realTime && responseTimes && line < ids.length; line++)
      if (responseTimes[ids[line]] !== NONE) this.answered.push(line);
    this.answered.sort((left, right) => this.endOf(left) - this.endOf(right));
    this.places = new Int32Array(this.answered.length > 0 ? ids.length : 0).fill(NONE);
    this.answered.forEach((line, place) => (this.places[line] = place));
    this.waiting = new Queues(this.answered.length, 1);
  }

  /** A waiting line that must run before one, or NONE. `oldest` is the first that waits. */
  overdueBefore(line: number, oldest: number): number {
    const { positions, requestTimes } = this.history.columns;
    const { window = Infinity } = this.timeOrder;
    if ((positions ? positions[line] - positions[oldest] : line - oldest) > window) return oldest;
    const place = this.waiting.first(0);
    if (!requestTimes || place === this.answered.length) return NONE;
    const first = this.answered[place];
    return this.endOf(first) < requestTimes[this.ids[line]] ? first : NONE;
  }

  take(line: number): void {
    if (line < this.places.length && this.places[line] !== NONE)
      this.waiting.take(this.places[line]);
  }

  putBack(line: number): void {
    if (line < this.places.length && this.places[line] !== NONE)
      this.waiting.putBack(this.places[line]);
  }

  /** An operation is not over before it has begun. */
  private endOf(line: number): number {
    const { requestTimes, responseTimes } = this.history.columns;
    return Math.max(
      requestTimes?.[this.ids[line]] ?? NONE,
      responseTimes?.[this.ids[line]] ?? NONE,
    );
  }
}
