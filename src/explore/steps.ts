// What a thread and the explorer say to each other. A step is a thread that has stopped to ask for
// something. Steps never change: the explorer comes back to one and gives it other answers.
import type { InstructionNote } from "../history/history.js";
import type { Address, Value } from "../history/operations.js";

/** To an earlier operation, by its position among the thread's loads, stores and fences, from 0. */
export interface Link {
  target: number;
  /** The bits of history/links.ts. */
  sort: number;
}

interface Details {
  /** The bits of history/marks.ts. */
  marks: number;
  /** A control link is needed only on the first operation after its branch. */
  links: readonly Link[];
  /** Of the program's text. */
  line?: number;
  note?: InstructionNote;
}

/**
 * With a width in bytes, the address is a number, values are unsigned little-endian bigints, and
 * accesses may overlap. With width 0, each address is a cell by itself, and values compare by `===`.
 */
export interface Location {
  address: Address;
  width: number;
}

export interface LoadStep<Result> extends Details, Location {
  kind: "load";
  /** It repeats until it gets a value that it accepts, and no later store passes it. */
  spins?: boolean;
  /** It is part of an attempt, which may end in a RetryStep. */
  tentative?: boolean;
  /** Undefined if it spins and does not accept the value. */
  next(value: Value): Step<Result> | undefined;
}

/**
 * A store-conditional that succeeds has a PAIRED link. It is the one side of a choice, and the
 * explorer drops the runs in which the pair is not atomic.
 */
export interface StoreStep<Result> extends Details, Location {
  kind: "store";
  value: Value;
  /**
   * It makes one read-modify-write with the load just before it, and needs no link to that. The
   * whole has the marks and links of both. A compare-and-swap that fails is a load alone.
   */
  atomic?: boolean;
  next(): Step<Result>;
}

export interface FenceStep<Result> extends Details {
  kind: "fence";
  next(): Step<Result>;
}

/** The thread may go on in several ways, and each is explored. */
export interface ChoiceStep<Result> {
  kind: "choice";
  ways: number;
  next(way: number): Step<Result>;
}

/** An attempt that stored nothing has failed. To try again is the same as to have waited. */
export interface RetryStep {
  kind: "retry";
  /** The position of the attempt's first operation. */
  since: number;
  /** The attempt could have gone another way with the same values, so it does not fail for ever. */
  byChance: boolean;
}

/** The thread does no more. The result also tells of a fault or of a loop that was cut off. */
export interface EndStep<Result> {
  kind: "end";
  result: Result;
  /** The run is of interest as it stands, though other threads may not come to their ends. */
  isFault?: boolean;
}

export type AccessStep<Result> = LoadStep<Result> | StoreStep<Result>;

export type OperationStep<Result = unknown> = AccessStep<Result> | FenceStep<Result>;

export type Step<Result> = OperationStep<Result> | ChoiceStep<Result> | RetryStep | EndStep<Result>;

/** What is explored. Every thread must come to an end, whatever its loads return. */
export interface Subject<Result> {
  /** The first step of each thread. */
  threads: readonly Step<Result>[];
  initial(address: Address, width: number): Value;
  /** The links of its steps may leave out some of what they were computed from. */
  hidesDependencies?: boolean;
}
