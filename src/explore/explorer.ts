// Visits each assignment of sources once, by a depth-first search that keeps only its own path.
//
// Threads run until each stands at a load. A load then takes one of the stores that exist, or
// declines them all and waits for a later one. These cases do not overlap, so nothing is visited
// twice, and nothing has to be remembered. If all threads come to wait, a model with load buffering
// lets one of them go on with the value of an early store, which then has to be made.
import type { Task } from "../base/task.js";
import { hasRule } from "../decide/lowering/thread-order.js";
import { EXPLORE } from "./tuning.js";
import type { MemoryOrderModel } from "../models/model.js";
import { LOAD, STORE } from "../models/rules.js";
import { copiesNeeded, findEarlyStores } from "./early-stores.js";
import { Execution } from "./execution.js";
import { isAllowed } from "./graph/allowed.js";
import { fulfils, isSameStore, type Event, type Reading } from "./graph/events.js";
import { Graph } from "./graph/graph.js";
import { CellsTooWide, joined, Memory } from "./graph/memory.js";
import type { ChoiceStep, LoadStep, Step, Subject } from "./steps.js";
import { isGrounded } from "./thin-air.js";
import { isFutile, mayBeDeadlock, waitsForEver } from "./waits.js";

export type { Execution, FinalMemory } from "./execution.js";

/** Each is shown allowed executions only, and stops the exploration by returning true. */
export interface Visitor<Result> {
  /** Every thread has ended. */
  visit(execution: Execution<Result>): unknown;
  /** Some thread has ended with a fault. */
  fault?(execution: Execution<Result>): unknown;
  /** Every thread that has not ended waits for ever. This is called inside `someEnding`. */
  deadlock?(execution: Execution<Result>): unknown;
  /** Accesses have turned out to overlap, and all that was visited will be visited again. */
  restart?(): void;
}

/** With no model, it visits all that the threads could do if any load could get any store. */
export function* visitExecutions<Result>(
  subject: Subject<Result>,
  model: MemoryOrderModel | undefined,
  visitor: Visitor<Result>,
): Task<void> {
  const cuts = new Set<number>();
  for (;;) {
    const graph = new Graph(new Memory(subject, cuts), model, subject.threads.length);
    try {
      const explorer = new Explorer(graph, subject, visitor);
      while (explorer.search(EXPLORE.branchesInSlice)) yield;
      return;
    } catch (error) {
      if (!(error instanceof CellsTooWide)) throw error;
      visitor.restart?.();
    }
  }
}

/** The cases at one point of the search. It pauses with the graph changed to each in turn. */
type Cases = Iterator<void>;

class Explorer<Result> {
  private readonly path: Cases[] = [[undefined].values()];
  /** Where each thread stands, and the ways that it has taken at its choices. */
  private readonly steps: Step<Result>[];
  private readonly waysTaken: number[][];
  /** By thread: the load that it stands at, once that is in the graph. */
  private readonly waiting: (Event | undefined)[];
  /** The readings whose thread has gone on, and whose store has not been made yet. */
  expecting: readonly Reading[] = [];
  private readonly execution: Execution<Result>;
  private readonly buffersLoads: boolean;

  constructor(
    private readonly graph: Graph,
    private readonly subject: Subject<Result>,
    private readonly visitor: Visitor<Result>,
  ) {
    const steps = (this.steps = subject.threads.slice());
    this.waysTaken = steps.map(() => []);
    this.waiting = steps.map(() => undefined);
    this.execution = new Execution(graph, steps);
    this.buffersLoads = !graph.model || !hasRule(graph.model, { earlier: LOAD, later: STORE });
  }

  /** False when there is no more to do. */
  search(branches: number): boolean {
    const { path } = this;
    for (let left = branches; left > 0 && path.length > 0; left--) {
      if (path[path.length - 1].next().done) path.pop();
      else if (this.runToLoads()) this.branch();
    }
    return path.length > 0;
  }

  /** False if that shows the execution to be forbidden or of no use. */
  private runToLoads(): boolean {
    const { graph, steps, waiting } = this;
    for (let thread = 0; thread < steps.length; thread++) {
      let step = steps[thread];
      for (; step.kind === "store" || step.kind === "fence"; step = step.next()) {
        if (step.kind === "fence") graph.addFence(thread, step);
        else if (!graph.addStore(thread, step)) return false;
      }
      if (step !== steps[thread]) graph.set(steps, thread, step);
      if (step.kind === "load" && !waiting[thread])
        graph.set(waiting, thread, graph.addLoad(thread, step));
    }
    return !steps.some((step, thread) => step.kind === "retry" && isFutile(graph, thread, step));
  }

  private branch(): void {
    const { path, steps } = this;
    const chooser = steps.findIndex(({ kind }) => kind === "choice");
    if (chooser >= 0) return void path.push(this.ways(chooser));
    const reading = this.nextReading();
    if (reading) return void path.push(this.sources(reading));
    if (this.expecting.some(({ expected }) => expected && steps[expected.thread].kind === "end"))
      return;
    if (this.expecting.length === 0 && this.conclude()) path.length = 0;
    else if (this.buffersLoads) this.branchOnEarlyStores();
  }

  /** The first one that has stores to choose from. */
  private nextReading(): Reading | undefined {
    const expecting = this.expecting.find(hasOffers);
    if (expecting) return expecting;
    for (const load of this.waiting) {
      const reading = load?.readings.find(hasOffers);
      if (reading) return reading;
    }
    return undefined;
  }

  private *ways(thread: number): Cases {
    const { graph, steps } = this;
    const step = steps[thread] as ChoiceStep<Result>;
    for (let way = 0; way < step.ways; way++) {
      const mark = graph.mark();
      graph.set(steps, thread, step.next(way));
      this.waysTaken[thread].push(way);
      yield;
      this.waysTaken[thread].pop();
      graph.rollBack(mark);
    }
  }

  private *sources(reading: Reading): Cases {
    const { graph } = this;
    const { load, cell, expected, excluded } = reading;
    const foreignStoresBefore = foreignStoresSeen(reading);
    for (const source of graph.candidates(reading, reading.declined)) {
      if (expected ? !fulfils(source, expected) : excluded.some((early) => fulfils(source, early)))
        continue;
      const mark = graph.mark();
      if (expected)
        graph.set(
          this,
          "expecting",
          this.expecting.filter((other) => other !== reading),
        );
      if (graph.setSource(reading, source) && this.resume(load)) yield;
      graph.rollBack(mark);
    }
    if (foreignStoresSeen(reading) === foreignStoresBefore && this.hasSeenAllFutures(reading))
      return;
    const mark = graph.mark();
    graph.set(reading, "declined", cell.writings.length);
    yield;
    graph.rollBack(mark);
  }

  /**
   * The first later store that a load could get does not rest on the load. So it has also come up
   * while the load got the store before it, unless that case was ruled out or cut short.
   */
  private hasSeenAllFutures({ load, declined }: Reading): boolean {
    const { spins, tentative } = load.step as LoadStep<Result>;
    if (spins || tentative || declined > 0 || load.readings.length > 1) return false;
    if (!this.buffersLoads) return true;
    const hasDeclined = (other?: Event): boolean | undefined =>
      other?.readings.some((reading) => reading.declined > 0);
    return this.expecting.length === 0 && !this.waiting.some(hasDeclined);
  }

  /** Lets a load's thread go on if each cell has its value. False if a spin does not accept it. */
  private resume(load: Event): boolean {
    const { graph, waiting } = this;
    if (waiting[load.thread] !== load) return true;
    const parts = [];
    for (const { source, expected } of load.readings) {
      const part = source ?? expected;
      if (!part) return true;
      parts.push(part);
    }
    const next = (load.step as LoadStep<Result>).next(joined(parts));
    if (!next) return false;
    graph.set(this.steps, load.thread, next);
    graph.set(waiting, load.thread, undefined);
    return true;
  }

  private branchOnEarlyStores(): void {
    const loads = this.waiting.filter((load) => load !== undefined);
    if (loads.length > 1) this.path.push(this.earlySources(loads));
  }

  /** Some waiting load gets an early store. Each case rules out those before it. */
  private *earlySources(loads: Event[]): Cases {
    const { graph } = this;
    const earlyStores = findEarlyStores(graph, loads);
    const outerMark = graph.mark();
    for (const early of earlyStores) {
      for (const load of loads) {
        const reading = load.readings.find(({ cell }) => cell === early.cell);
        if (!reading || reading.source || reading.expected || load.thread === early.thread)
          continue;
        if (reading.excluded.some((other) => isSameStore(early, other))) continue;
        // It may still get such a store, but not as the first in memory order: no case is lost.
        if (graph.model && copiesNeeded(reading, early) > early.copies) continue;
        const mark = graph.mark();
        graph.set(reading, "expected", early);
        graph.set(this, "expecting", [...this.expecting, reading]);
        if (this.resume(load)) yield;
        graph.rollBack(mark);
        graph.set(reading, "excluded", [...reading.excluded, early]);
      }
    }
    graph.rollBack(outerMark);
  }

  private canHappen(): boolean {
    const { graph, subject } = this;
    const mayBeCircular = this.buffersLoads && subject.hidesDependencies;
    return isAllowed(graph) && (!mayBeCircular || isGrounded(graph, subject, this.waysTaken));
  }

  /** No thread can go on. True if the visitor wants to stop. */
  private conclude(): boolean {
    const { steps, visitor, execution } = this;
    if (steps.some((step) => step.kind === "end" && step.isFault))
      return this.canHappen() && visitor.fault?.(execution) === true;
    if (steps.every(({ kind }) => kind === "end"))
      return this.canHappen() && visitor.visit(execution) === true;
    if (!mayBeDeadlock(execution) || !this.canHappen()) return false;
    return execution.someEnding(
      (memory) => waitsForEver(execution, memory) && visitor.deadlock?.(execution),
    );
  }
}

function hasOffers({ source, declined, cell }: Reading): boolean {
  return !source && declined < cell.writings.length;
}

function foreignStoresSeen({ load, cell: { storesSeen } }: Reading): number {
  return storesSeen.reduce((sum, count) => sum + count) - storesSeen[load.thread];
}
