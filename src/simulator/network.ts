import type { Clock } from "./clock.js";
import type { TransitionEvent } from "./events/event.js";
import type { Random } from "../base/random.js";
import type { RunOptions } from "./run-options.js";

type Delays = Required<Pick<RunOptions, "delay" | "congestion" | "congestedDelay">>;

/** What a failure's report says of a message. The home is the node after the last cache. */
export interface Label {
  event: string;
  from: number;
  to: number;
  line: number;
  words?: readonly number[];
}

/** Carries messages between numbered nodes, each after a random delay. */
export class Network {
  /** How many were sent. */
  messages = 0;
  private readonly lastArrivals: number[][] = [];

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
    private readonly delays: Delays,
    private readonly replay?: { home: number; record(event: TransitionEvent): void },
  ) {}

  /** Sends a message that may overtake any other. `deliver` runs when it arrives. */
  send(deliver: () => void, label?: Label): void {
    this.dispatch(this.delay(), deliver, label);
  }

  /** Sends a message that arrives after those sent in order before it between the same nodes. */
  sendInOrder(
    from: number,
    to: number,
    deliver: () => void,
    label?: Omit<Label, "from" | "to">,
  ): void {
    const { now } = this.clock;
    const arrivals = (this.lastArrivals[from] ??= []);
    arrivals[to] = Math.max(now + this.delay(), (arrivals[to] ?? 0) + 1);
    this.dispatch(arrivals[to] - now, deliver, this.replay && label && { ...label, from, to });
  }

  private dispatch(delay: number, deliver: () => void, label: Label | undefined): void {
    const { clock, replay } = this;
    const serial = this.messages++;
    if (!replay || !label) return clock.after(delay, deliver);
    const { event, from, to, line, words } = label;
    const message = { sender: from, sent: clock.now, serial, words: words?.slice() };
    const origin = from === replay.home ? to : from;
    clock.after(delay, () => {
      const place = { cycle: clock.now, node: to, line, origin };
      replay.record({ kind: "transition", ...place, event, before: "", after: "", message });
      deliver();
    });
  }

  /** Most races need one message to fall far behind. */
  private delay(): number {
    const { random } = this;
    const { delay, congestion, congestedDelay } = this.delays;
    if (!random.chance(congestion / 100)) return random.between(1, delay);
    return random.between(delay, Math.max(delay, congestedDelay));
  }
}
