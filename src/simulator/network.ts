import type { Clock } from "./clock.js";
import type { Random } from "../base/random.js";

/** The share of messages that meet congestion. Most races need one message to fall far behind. */
const CONGESTED = 0.1;

/** Carries messages between numbered nodes, each after a random delay. */
export class Network {
  /** How many were sent. */
  messages = 0;
  private readonly lastArrivals: number[][] = [];

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
  ) {}

  /** Sends a message that may overtake any other. `deliver` runs when it arrives. */
  send(deliver: () => void): void {
    this.messages++;
    this.clock.after(this.delay(), deliver);
  }

  /** Sends a message that arrives after those sent in order before it between the same nodes. */
  sendInOrder(from: number, to: number, deliver: () => void): void {
    const { now } = this.clock;
    const arrivals = (this.lastArrivals[from] ??= []);
    arrivals[to] = Math.max(now + this.delay(), (arrivals[to] ?? 0) + 1);
    this.messages++;
    this.clock.after(arrivals[to] - now, deliver);
  }

  private delay(): number {
    const { random } = this;
    return random.chance(CONGESTED) ? random.between(10, 100) : random.between(1, 10);
  }
}
