// Load buffering. When each thread waits at a load for a store that is still to come, the first of
// those stores in memory order has passed the load of its own thread. This finds all that can.
import { LimitReached } from "../base/task.js";
import type { Value } from "../history/operations.js";
import {
  isSameStore,
  type Cell,
  type EarlyStore,
  type Event,
  type Reading,
} from "./graph/events.js";
import type { Graph } from "./graph/graph.js";
import { joined } from "./graph/memory.js";
import type { LoadStep, Step } from "./steps.js";

/**
 * Threads are run ahead with no pause, so this bounds how late a timeout can come. A step costs as
 * much as its thread is long.
 */
const MOST_WORK_AHEAD = 10_000_000;

/** They show whether a store depends on a load that has had only one value so far. */
const TRIAL_VALUES = [0n, 1n, 2n, 3n, 255n];

type Part = { cell: Cell; value: Value };

/** A thread that is run ahead: its step, and the values of its early loads and its stores. */
interface Way {
  step: Step<unknown> | undefined;
  seen: readonly Part[];
}

export interface Offer extends EarlyStore {
  /** The most such stores that its thread can make ahead in one run. */
  copies: number;
}

/** `waiting` has the load that each unfinished thread waits at. */
export function findEarlyStores(graph: Graph, waiting: Event[]): Offer[] {
  const passable = waiting.filter(
    (load) => !(load.step as LoadStep<unknown>).spins && !graph.holdsBackStores(load),
  );
  return passable.length === 0 ? [] : new Lookahead(graph).closure(passable);
}

/**
 * How many such stores a thread needs if this reading gets one too. It cannot go back to a store
 * once it has loaded another value, so a loop that keeps expecting one asks for ever more of them.
 */
export function copiesNeeded({ load, cell }: Reading, early: EarlyStore): number {
  let copies = 1;
  let sawOtherValue = false;
  for (const { load: earlier, source, expected } of cell.readings.toReversed()) {
    const part = source ?? expected;
    if (earlier.thread !== load.thread || !part) continue;
    if (part.value !== early.value) sawOtherValue = true;
    else if (sawOtherValue && !source && expected?.thread === early.thread) {
      copies++;
      sawOtherValue = false;
    }
  }
  return copies;
}

class Lookahead {
  private readonly known: Offer[] = [];
  /** The most stores that a thread has made ahead, by thread. */
  private readonly storeCounts: number[];
  private someLoadRanAhead = false;
  private workLeft = MOST_WORK_AHEAD;
  /** A program's runs are defined without stores that pass their own data. A litmus test's are not. */
  private readonly mustFindAll: boolean;

  constructor(private readonly graph: Graph) {
    this.storeCounts = graph.threads.map(() => 0);
    this.mustFindAll = !!graph.model?.dropsDependencies && !graph.memory.subject.hidesDependencies;
  }

  /** An early store may rest on a load of another. No chain of them is longer than their number. */
  closure(loads: Event[]): Offer[] {
    const { known } = this;
    const countKnown = (): number => known.reduce((sum, { copies }) => sum + copies, 0);
    for (let round = 1; ; round++) {
      const before = countKnown();
      for (const load of loads)
        for (const early of this.storesPassing(load)) addNew(known, { ...early });
      const longestChain = this.storeCounts.reduce((sum, count) => sum + count);
      if (countKnown() === before || !this.someLoadRanAhead || round > longestChain) return known;
    }
  }

  /**
   * A store that comes with some values of the load but not with others depends on the load,
   * whether or not the thread says so.
   */
  private storesPassing(load: Event): Offer[] {
    const { graph, mustFindAll } = this;
    const choices = load.readings.map((reading): Part[] => {
      const settled = reading.source ?? reading.expected;
      return settled ? [settled] : graph.candidates(reading);
    });
    const values = valuesOf(choices);
    if (mustFindAll) for (const value of TRIAL_VALUES) values.add(value);
    let common: Offer[] | undefined;
    for (const value of values) {
      const found: Offer[] = [];
      const step = (load.step as LoadStep<unknown>).next(value);
      this.runAhead(load, { step, seen: [] }, found, 0);
      const shared = common ? intersection(common, found) : found;
      if (mustFindAll && shared.length < Math.max(found.length, common?.length ?? 0)) {
        const cause = `the model lets thread ${load.thread} store what depends on a load ahead of that load`;
        throw new LimitReached("size", `${cause}, and such executions cannot be listed`);
      }
      common = shared;
      if (common.length === 0 && !mustFindAll) break;
    }
    return common ?? [];
  }

  /** Adds to `found` the stores from a step on that need not follow the load that is passed. */
  private runAhead(passed: Event, { step, seen }: Way, found: Offer[], storesSoFar: number): void {
    const { graph } = this;
    const { thread } = passed;
    const mark = graph.mark();
    let stores = storesSoFar;
    while (step && step.kind !== "end" && step.kind !== "retry") {
      this.workLeft -= graph.threads[thread].length;
      if (this.workLeft < 0) {
        throw new LimitReached("size", `too many ways for thread ${thread} to run ahead of a load`);
      }
      if (graph.holdsBackStores(passed)) break;
      if (step.kind === "fence") {
        graph.addFence(thread, step);
        step = step.next();
      } else if (step.kind === "store") {
        if (step.atomic && mayFail(graph.threads[thread].at(-1) as Event)) {
          // The value that it loaded is a guess. If it fails, it has no store to hold others back.
          const beforeStore = graph.mark();
          const { writings } = graph.addUnorderedStore(thread, step);
          this.runAhead(passed, { step: step.next(), seen: [...seen, ...writings] }, found, stores);
          graph.rollBack(beforeStore);
        }
        if (!graph.addStore(thread, step)) break;
        const store = graph.events[graph.events.length - 1];
        seen = [...seen, ...store.writings];
        if (!graph.order.precedes(passed.id, store.id)) {
          for (const { cell, value } of store.writings) {
            const ahead = cell.writings.filter((each) => each.store.id > passed.id);
            const copies = ahead.filter((each) => each.value === value).length;
            addNew(found, { thread, cell, value, copies });
          }
          this.storeCounts[thread] = Math.max(this.storeCounts[thread], ++stores);
        }
        step = step.next();
      } else {
        const ways = this.waysOn(passed, step, seen);
        ({ step, seen } = ways.pop() ?? { step: undefined, seen });
        for (const way of ways) this.runAhead(passed, way, found, stores);
      }
    }
    graph.rollBack(mark);
  }

  private waysOn(
    passed: Event,
    step: Extract<Step<unknown>, { kind: "load" | "choice" }>,
    seen: readonly Part[],
  ): Way[] {
    const { graph } = this;
    if (step.kind === "choice")
      return Array.from({ length: step.ways }, (_, way) => ({ step: step.next(way), seen }));
    const load = graph.addLoad(passed.thread, step);
    // This throws if a store may pass a load that it depends on, which what follows takes to be false.
    if (this.mustFindAll) this.storesPassing(load);
    // No early store rests on a load that is not early itself, so any value will do for that.
    const isEarly = !graph.order.precedes(passed.id, load.id);
    this.someLoadRanAhead ||= isEarly;
    const choices = load.readings.map((reading): Part[] => {
      const existing = graph.candidates(reading);
      if (!isEarly) return existing.slice(0, 1);
      const isForeign = ({ cell, thread }: EarlyStore): boolean =>
        cell === reading.cell && thread !== load.thread;
      return [...existing, ...this.known.filter(isForeign)];
    });
    const values = [...valuesOf(choices)];
    if (!isEarly || !graph.model || choices.length > 1)
      return values.map((value) => ({ step: step.next(value), seen }));
    const [{ cell }] = load.readings;
    return values.flatMap((value) => {
      const next = [...seen, { cell, value }];
      return this.isCoherent(next, cell, value) ? { step: step.next(value), seen: next } : [];
    });
  }

  /** Each return to a value takes another store of it. That is what ends a loop of compare-and-swaps. */
  private isCoherent(seen: readonly Part[], cell: Cell, value: Value): boolean {
    const values = seen.filter((part) => part.cell === cell).map((part) => part.value);
    const visits = values.filter((each, at) => each === value && values[at - 1] !== value).length;
    const made = cell.writings.filter((writing) => writing.value === value).length;
    const offers = this.known.filter((offer) => offer.cell === cell && offer.value === value);
    return visits <= offers.reduce((sum, { copies }) => sum + copies, made);
  }
}

/** Whether the load of an atomic is that of a compare-and-swap, which fails on 0 or on 1. */
function mayFail(load: Event): boolean {
  const step = load.step as LoadStep<unknown>;
  return (step.width > 0 ? [0n, 1n] : [0, 1]).some((value) => {
    const next = step.next(value);
    return next !== undefined && !(next.kind === "store" && next.atomic);
  });
}

/** The distinct values of an access, given the choices for each of its cells. */
function valuesOf(choices: Part[][]): Set<Value> {
  let combinations: Part[][] = [[]];
  for (const parts of choices) {
    combinations = combinations.flatMap((lower) => parts.map((part) => [...lower, part]));
  }
  return new Set(combinations.map(joined));
}

function addNew(offers: Offer[], offer: Offer): void {
  const known = offers.find((other) => isSameStore(offer, other));
  if (known) known.copies = Math.max(known.copies, offer.copies);
  else offers.push(offer);
}

function intersection(first: Offer[], second: Offer[]): Offer[] {
  return first.flatMap((offer) => {
    const twin = second.find((other) => isSameStore(offer, other));
    return twin ? { ...offer, copies: Math.max(offer.copies, twin.copies) } : [];
  });
}
