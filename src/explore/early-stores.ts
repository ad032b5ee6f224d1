// Load buffering. When each thread waits at a load for a store that is still to come, the first of
// those stores in memory order has passed the load of its own thread. This finds all that can.
import { LimitReached } from "../base/task.js";
import type { Value } from "../history/operations.js";
import { isSameStore, type Cell, type EarlyStore, type Event } from "./graph/events.js";
import type { Graph } from "./graph/graph.js";
import { joined } from "./graph/memory.js";
import type { LoadStep, Step } from "./steps.js";

/** Threads are run ahead with no pause, so this bounds how late a timeout can come. */
const MOST_STEPS_AHEAD = 2_000_000;

type Part = { cell: Cell; value: Value };

/** `waiting` has the load that each unfinished thread waits at. */
export function findEarlyStores(graph: Graph, waiting: Event[]): EarlyStore[] {
  const passable = waiting.filter(
    (load) => !(load.step as LoadStep<unknown>).spins && !graph.holdsBackStores(load),
  );
  return passable.length === 0 ? [] : new Lookahead(graph).closure(passable);
}

class Lookahead {
  private readonly known: EarlyStore[] = [];
  /** The most stores that a thread has made ahead, by thread. */
  private readonly storeCounts: number[];
  private someLoadRanAhead = false;
  private stepsLeft = MOST_STEPS_AHEAD;

  constructor(private readonly graph: Graph) {
    this.storeCounts = graph.threads.map(() => 0);
  }

  /** An early store may rest on a load of another. No chain of them is longer than their number. */
  closure(loads: Event[]): EarlyStore[] {
    const { known } = this;
    for (let round = 1; ; round++) {
      const before = known.length;
      for (const load of loads) for (const early of this.storesPassing(load)) addNew(known, early);
      const longestChain = this.storeCounts.reduce((sum, count) => sum + count);
      if (known.length === before || !this.someLoadRanAhead || round > longestChain) return known;
    }
  }

  /**
   * A store that comes with some values of the load but not with others depends on the load,
   * whether or not the thread says so.
   */
  private storesPassing(load: Event): EarlyStore[] {
    const { graph } = this;
    const choices = load.readings.map((reading): Part[] => {
      const settled = reading.source ?? reading.expected;
      return settled ? [settled] : graph.candidates(reading);
    });
    let common: EarlyStore[] | undefined;
    for (const value of valuesOf(choices)) {
      const found: EarlyStore[] = [];
      this.runAhead(load, (load.step as LoadStep<unknown>).next(value), found, 0);
      common = common?.filter((early) => found.some((other) => isSameStore(early, other))) ?? found;
      if (common.length === 0) break;
    }
    return common ?? [];
  }

  /** Adds to `found` the stores from a step on that need not follow the load that is passed. */
  private runAhead(
    passed: Event,
    first: Step<unknown> | undefined,
    found: EarlyStore[],
    storesSoFar: number,
  ): void {
    const { graph } = this;
    const { thread } = passed;
    const mark = graph.mark();
    let stores = storesSoFar;
    for (let step = first; step && step.kind !== "end" && step.kind !== "retry";) {
      if (this.stepsLeft-- === 0) {
        throw new LimitReached("size", `too many ways for thread ${thread} to run ahead of a load`);
      }
      if (graph.holdsBackStores(passed)) break;
      if (step.kind === "fence") {
        graph.addFence(thread, step);
        step = step.next();
      } else if (step.kind === "store") {
        if (!graph.addStore(thread, step)) break;
        const store = graph.events[graph.events.length - 1];
        if (!graph.order.precedes(passed.id, store.id)) {
          for (const { cell, value } of store.writings) addNew(found, { thread, cell, value });
          this.storeCounts[thread] = Math.max(this.storeCounts[thread], ++stores);
        }
        step = step.next();
      } else {
        const ways = this.waysOn(passed, step);
        step = ways.pop();
        for (const way of ways) this.runAhead(passed, way, found, stores);
      }
    }
    graph.rollBack(mark);
  }

  private waysOn(
    passed: Event,
    step: Extract<Step<unknown>, { kind: "load" | "choice" }>,
  ): Step<unknown>[] {
    const { graph } = this;
    if (step.kind === "choice")
      return Array.from({ length: step.ways }, (_, way) => step.next(way));
    const load = graph.addLoad(passed.thread, step);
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
    return [...valuesOf(choices)].flatMap((value) => step.next(value) ?? []);
  }
}

/** The distinct values of an access, given the choices for each of its cells. */
function valuesOf(choices: Part[][]): Set<Value> {
  let combinations: Part[][] = [[]];
  for (const parts of choices) {
    combinations = combinations.flatMap((lower) => parts.map((part) => [...lower, part]));
  }
  return new Set(combinations.map(joined));
}

function addNew(list: EarlyStore[], early: EarlyStore): void {
  if (!list.some((other) => isSameStore(early, other))) list.push(early);
}
