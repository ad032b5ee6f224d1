import type { History } from "../../history/history.js";

interface Place {
  cycle: number;
  /** A cache, by the number of its thread, or the home, which has the next number. */
  node: number;
  /** The index of the cache line, or -1 for a fence or synchronisation. */
  line: number;
}

/** A controller met a message, or an event of its own such as `Load` or `Evict`. */
export interface TransitionEvent extends Place {
  kind: "transition";
  event: string;
  /** The line's states, or empty. `after` is left out if the table has no cell for the event. */
  before: string;
  after?: string;
  /** The cache whose access or eviction led to this. */
  origin: number;
  /** What came over the network. It is left out when a stalled message is tried again. */
  message?: {
    sender: number;
    /** The cycle in which it was sent, and how many messages were sent before it. */
    sent: number;
    serial: number;
    words?: readonly number[];
  };
  /** It was put aside. */
  stalled?: boolean;
  /** The event of another cache's transaction that was sent here earlier, but arrived later. */
  overtakes?: string;
}

/** An operation took effect. */
export interface AccessEvent extends Place {
  kind: "access";
  /** Its id in the history. */
  operation: number;
  /** The state of the line, if the access hit and left it so. */
  state?: string;
}

export type ProtocolEvent = TransitionEvent | AccessEvent;

/** What a protocol did in one run, or the part of it that bears on a failure. */
export interface EventLog {
  /** In the order in which they happened. Empty for a protocol that records none. */
  events: ProtocolEvent[];
  /** As far as the run got. */
  history: History;
  /** False after a deadlock, a missing cell or any other error. */
  finished: boolean;
  /** The number of the home node. */
  home: number;
  /** The addresses of the trace that line `n` holds start at `n * lineSize`. */
  lineSize: number;
  /** The ids of an access that found an old value, and of the store that it missed. */
  stale?: { access: number; missed: number };
  /** How many more events bear on the failure than the limit let in. */
  omitted: number;
}
