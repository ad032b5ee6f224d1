import type { TransitionEvent } from "../events/event.js";
import type { Machine } from "../protocol.js";
import type { Line, Message } from "./transitions.js";

interface Journey {
  origin: number;
  /** A reminder has none, and a stalled message no longer has. */
  departure?: { sent: number; serial: number };
}

/** Turns what the controllers of a run do into events. Only a replay has one. */
export class Recorder {
  private readonly journeys = new WeakMap<Message, Journey>();
  /** The transition under way. */
  private current: TransitionEvent | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly record: (event: TransitionEvent) => void,
  ) {}

  /** A message or a reminder belongs to the transaction of the event that causes it. */
  causes(message: Message, isSent: boolean): void {
    const origin = this.current?.origin ?? message.sender;
    const { clock, network } = this.machine;
    const departure = isSent ? { sent: clock.now, serial: network.messages } : undefined;
    this.journeys.set(message, { origin, departure });
  }

  /** `after` is undefined if the table has no cell. */
  meets(node: number, line: Line, message: Message, event: string, after?: string): void {
    const { origin, departure } = this.journeys.get(message) ?? { origin: node };
    const { index, state: before } = line;
    const cycle = this.machine.clock.now;
    this.current = { kind: "transition", cycle, node, line: index, event, before, after, origin };
    if (departure)
      this.current.message = { sender: message.sender, ...departure, words: message.words };
    this.record(this.current);
  }

  stalls(message: Message): void {
    const current = this.current as TransitionEvent;
    current.stalled = true;
    this.journeys.set(message, { origin: current.origin });
  }

  /** An access to another line cannot start until this one has left the cache. */
  waitsForRoom(node: number, victim: Line, { type, line }: Message): void {
    const { index, state } = victim;
    const place = { cycle: this.machine.clock.now, node, line: index, origin: node };
    const event = `${type} for line ${line}`;
    this.record({
      kind: "transition",
      ...place,
      event,
      before: state,
      after: state,
      stalled: true,
    });
  }
}
