import type { Value } from "../../history/operations.js";
import type { Link, Location, OperationStep } from "../steps.js";

/** A load, a store or a fence that a thread has made. An atomic is a load and then a store. */
export class Event {
  /** The classes of models/rules.ts and the further traits of the lowering. */
  traits = 0;
  marks: number;
  links: readonly Link[];
  /** One for each cell that it loads, and for each that it stores. */
  readonly readings: Reading[] = [];
  readonly writings: Writing[] = [];
  /** The other one of an atomic or an exclusive pair. */
  partner: Event | undefined = undefined;
  isHalfOfAtomic = false;
  /** Its bytes take effect one by one, so only what holds for all of them is known of it. */
  isMisaligned = false;
  /** Some rule may bind it in a way that only the engine knows. */
  needsEngine = false;

  constructor(
    readonly id: number,
    readonly thread: number,
    /** Among its thread's events. */
    readonly position: number,
    readonly step: OperationStep,
  ) {
    this.marks = step.marks;
    this.links = step.links;
  }
}

/** The store of all initial values. It precedes every other event. */
export const START = new Event(0, -1, 0, {
  kind: "fence",
  marks: 0,
  links: [],
  next: () => ({ kind: "end", result: undefined }),
});

/** A stretch of memory that each access covers wholly or not at all. */
export interface Cell extends Location {
  /** In the order in which they were made, from the initial value on. */
  writings: Writing[];
  readings: Reading[];
  /** By thread: its stores to the cell in all runs so far, those taken back included. */
  storesSeen: number[];
}

export interface Writing {
  store: Event;
  cell: Cell;
  value: Value;
}

/** A store that a thread has not come to yet, but can make ahead of the load that it waits at. */
export interface EarlyStore {
  thread: number;
  cell: Cell;
  value: Value;
}

export interface Reading {
  load: Event;
  cell: Cell;
  /** Its thread's last earlier store to the cell. */
  own: Writing | undefined;
  source: Writing | undefined;
  /** How many of the cell's writings it has passed over, to wait for a later one. */
  declined: number;
  /** What its source will be. The thread has gone on with that value. */
  expected: EarlyStore | undefined;
  /** What its source will not be. */
  excluded: readonly EarlyStore[];
}

export function fulfils({ store, value }: Writing, early: EarlyStore): boolean {
  return store.thread === early.thread && value === early.value;
}

export function isSameStore(left: EarlyStore, right: EarlyStore): boolean {
  return left.thread === right.thread && left.cell === right.cell && left.value === right.value;
}

/** Whether it is a load that has no source yet for some cell. */
export function isOpen({ readings }: Event): boolean {
  return readings.some((reading) => !reading.source);
}
