import type { Machine, Request } from "../protocol.js";

/**
 * A controller's behaviour, by state and then by event. Lines start in the first state. A key may
 * name several events, with spaces between them.
 */
export type Table<LineFields = object, MessageFields = object> = Record<
  string,
  Record<string, Cell<LineFields, MessageFields>>
>;

/** Actions to run in order, then the next state if it is another. */
export type Cell<LineFields = object, MessageFields = object> = readonly (
  Action<LineFields, MessageFields> | string
)[];

/** The two type arguments are the protocol's own fields, on lines and on messages. */
export type Action<LineFields = object, MessageFields = object> = (
  line: Line & LineFields,
  message: Message & Partial<MessageFields>,
  node: TableNode<MessageFields>,
) => void;

/** Whether all is well with one line, given as each cache and the home know it. */
export type Invariant<LineFields = object> = (
  caches: readonly Readonly<Line & LineFields>[],
  home: Readonly<Line & LineFields>,
) => boolean;

/** A protocol of private caches and one home node, which holds memory and orders requests. */
export interface ProtocolTables<LineFields = object, MessageFields = object> {
  name: string;
  summary: string;
  /**
   * A line takes up room unless it is in the first state. Besides messages, the events are `Load`,
   * `Store` (also for atomics) and `Evict`. Only a state with a cell for `Evict` is ever evicted.
   */
  cache: Table<LineFields, MessageFields>;
  home: Table<LineFields, MessageFields>;
  /** Fields of the protocol's own that every line starts with, as plain data. */
  lineFields?: LineFields;
  /** Types of message that keep their order between two nodes. Others may overtake. */
  ordered?: readonly string[];
  /** The event that a message is, where that depends on the line. Otherwise it is its type. */
  classify?(line: Line & LineFields, message: Message & Partial<MessageFields>): string | undefined;
  /** Its own, by name. `false` waives `single-writer` or `latest-value`, which the tables imply. */
  invariants?: Record<string, Invariant<LineFields> | false>;
  /** Each fault replaces or adds some cells. */
  faults?: Record<
    string,
    {
      summary: string;
      cache?: Table<LineFields, MessageFields>;
      home?: Table<LineFields, MessageFields>;
    }
  >;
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

/** What a message carries. Any other field arrives too, unless `Message` has one of that name. */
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
export interface TableNode<MessageFields = object> {
  readonly id: number;
  readonly home: number;
  readonly machine: Machine;
  send(to: number, type: string, line: Line, payload?: Payload & Partial<MessageFields>): void;
  /** Puts a message aside until its line changes state. */
  stall(message: Message): void;
  /** Gives this node an event after some cycles, without using the network. */
  remind(
    cycles: number,
    type: string,
    line: Line,
    payload?: Payload & Partial<MessageFields>,
  ): void;
}

export interface Transition {
  /** Such as "cache S Inv". */
  name: string;
  actions: Action[];
  next: string;
}

export type Transitions = Map<string, Map<string, Transition>>;

/** A protocol's tables, compiled with one of its faults or with none. */
export interface Variant {
  tables: ProtocolTables;
  cache: Transitions;
  home: Transitions;
  invariants: Invariants;
}

/** The invariants of a protocol: the derived ones that it does not waive, and its own. */
export interface Invariants {
  singleWriter: boolean;
  latestValue: boolean;
  own: [name: string, holds: Invariant][];
}
