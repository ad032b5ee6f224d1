import type { Machine, Request } from "../protocol.js";

/**
 * A controller's behaviour, by state and then by event. Lines start in the first state. A key may
 * name several events, with spaces between them.
 */
export type Table = Record<string, Record<string, Cell>>;

/** Actions to run in order, then the next state if it is another. */
export type Cell = readonly (Action | string)[];

export type Action = (line: Line, message: Message, node: TableNode) => void;

/** A protocol of private caches and one home node, which holds memory and orders requests. */
export interface ProtocolTables {
  name: string;
  summary: string;
  /**
   * A line takes up room unless it is in the first state. Besides messages, the events are `Load`,
   * `Store` (also for atomics) and `Evict`. Only a state with a cell for `Evict` is ever evicted.
   */
  cache: Table;
  home: Table;
  /** Types of message that keep their order between two nodes. Others may overtake. */
  ordered?: readonly string[];
  /** The event that a message is, where that depends on the line. Otherwise it is its type. */
  classify?(line: Line, message: Message): string | undefined;
  /** Each fault replaces or adds some cells. */
  faults?: Record<string, { summary: string; cache?: Table; home?: Table }>;
}

/** What a cache or the home knows about one line. */
export interface Line {
  readonly index: number;
  state: string;
  /** Messages share this array, so it is replaced and never changed. */
  words: readonly number[];
  /** In a cache: the words differ from memory. */
  dirty: boolean;
  /** In a cache: answers expected so far, less those that have come. */
  awaited: number;
  /** In a cache: the access that missed. */
  miss: Access | undefined;
  /** At the home. */
  owner: number;
  sharers: readonly number[];
}

export interface Access {
  request: Request;
  done(result?: number): void;
}

export interface Payload {
  /** The cache whose request this serves: the sender unless given. */
  requester?: number;
  words?: readonly number[];
  dirty?: boolean;
  /** How many acknowledgements the requester must wait for. */
  acks?: number;
}

/** A message, or an event from the cache's own core. */
export interface Message {
  type: string;
  /** The index of the line. */
  line: number;
  sender: number;
  requester: number;
  words: readonly number[] | undefined;
  dirty: boolean;
  acks: number;
  /** For `Load` and `Store`. */
  access: Access | undefined;
}

/** What an action can do. Caches have the numbers of their threads, and the home the next one. */
export interface TableNode {
  readonly id: number;
  readonly home: number;
  readonly machine: Machine;
  send(to: number, type: string, line: Line, payload?: Payload): void;
  /** Puts a message aside until its line changes state. */
  stall(message: Message): void;
  /** Gives this node an event after some cycles, without using the network. */
  remind(cycles: number, type: string, line: Line): void;
}

export interface Transition {
  /** Such as "cache S Inv". */
  name: string;
  actions: Action[];
  next: string;
}

export type Transitions = Map<string, Map<string, Transition>>;
