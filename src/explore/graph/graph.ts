import { isAligned } from "../../history/values.js";
import { traitsOfAccess, traitsOfAtomicHalf } from "../../decide/lowering/events.js";
import { FENCE, READ, RMW, WRITE } from "../../history/kinds.js";
import { PAIRED } from "../../history/links.js";
import { NO_RETURN } from "../../history/marks.js";
import type { MemoryOrderModel } from "../../models/model.js";
import { CONDITIONAL_STORE, STORE } from "../../models/rules.js";
import type { FenceStep, LoadStep, OperationStep, StoreStep } from "../steps.js";
import { keepApart, visibleWritings } from "./coherence.js";
import { Event, START, type Reading, type Writing } from "./events.js";
import { KnownOrder } from "./known-order.js";
import { partOf, type Memory } from "./memory.js";
import { GrowingThreadRules } from "./thread-rules.js";

/**
 * An execution as it grows, with a part of the order that any memory order for it must have. A
 * method that returns false has found a cycle, and its caller then rolls back.
 */
export class Graph {
  readonly events = [START];
  readonly threads: Event[][];
  readonly order = new KnownOrder();
  /** The writings that were chosen to give final values. */
  readonly finals: Writing[] = [];
  private readonly kept: GrowingThreadRules | undefined;
  private readonly undoings: (() => void)[] = [];

  /** With no model, anything goes. */
  constructor(
    readonly memory: Memory,
    readonly model: MemoryOrderModel | undefined,
    threadCount: number,
  ) {
    this.threads = Array.from({ length: threadCount }, () => []);
    this.kept = model && new GrowingThreadRules(model);
  }

  /** Gives a mark for one call of `rollBack`. */
  mark(): number {
    const checkpoint = this.order.checkpoint();
    const size = this.events.length;
    return this.undoings.push(() => this.order.restore(checkpoint, size)) - 1;
  }

  rollBack(mark: number): void {
    while (this.undoings.length > mark) (this.undoings.pop() as () => void)();
  }

  /** An assignment that rolling back undoes. */
  set<Holder, Key extends keyof Holder>(holder: Holder, key: Key, value: Holder[Key]): void {
    const old = holder[key];
    this.undoings.push(() => (holder[key] = old));
    holder[key] = value;
  }

  addFence(thread: number, step: FenceStep<unknown>): void {
    this.addEvent(thread, step).traits = FENCE;
  }

  /** The load has no sources yet. */
  addLoad(thread: number, step: LoadStep<unknown>): Event {
    const load = this.addEvent(thread, step);
    load.traits =
      step.marks & NO_RETURN
        ? traitsOfAtomicHalf(step.marks, READ)
        : traitsOfAccess(READ, step.marks);
    for (const cell of this.memory.cellsOf(step)) {
      const reading: Reading = {
        load,
        cell,
        own: cell.writings.findLast(({ store }) => store.thread === thread),
        source: undefined,
        declined: 0,
        expected: undefined,
        excluded: NOTHING,
      };
      load.readings.push(reading);
      cell.readings.push(reading);
    }
    load.needsEngine = load.readings.length > 1;
    this.keepProgramOrder(load);
    return load;
  }

  /** Its thread's later loads see it, but no rule applies to it. */
  addUnorderedStore(thread: number, step: StoreStep<unknown>): Event {
    const store = this.addEvent(thread, step);
    for (const cell of this.memory.cellsOf(step)) {
      const writing = { store, cell, value: partOf(step.value, step, cell) };
      store.writings.push(writing);
      cell.writings.push(writing);
      cell.storesSeen[thread]++;
    }
    return store;
  }

  addStore(thread: number, step: StoreStep<unknown>): boolean {
    const store = this.addUnorderedStore(thread, step);
    store.traits = traitsOfAccess(WRITE, step.marks);
    store.needsEngine = store.writings.length > 1;
    if (step.atomic && !this.completeAtomic(store)) return false;
    for (const { target, sort } of step.links) {
      if (sort & PAIRED && !step.atomic) this.completePair(this.threads[thread][target], store);
    }
    if (!this.model) return true;
    if (!this.keepProgramOrder(store)) return false;
    if (store.partner && !store.partner.readings.every((own) => this.keepOthersApart(own)))
      return false;
    return store.writings.every((writing) =>
      writing.cell.readings.every((reading) => keepApart(this.order, reading, writing)),
    );
  }

  /** The writings, from an index of the cell's on, that a load might get. */
  candidates(reading: Reading, first = 0): Writing[] {
    if (this.model) return visibleWritings(this.order, reading, first);
    const { load, cell } = reading;
    const isLater = ({ store }: Writing): boolean =>
      store.thread === load.thread && store.id > load.id;
    return cell.writings.slice(first).filter((writing) => !isLater(writing));
  }

  setSource(reading: Reading, source: Writing): boolean {
    this.set(reading, "source", source);
    const { load, own } = reading;
    if (!this.model || load.isMisaligned) return true;
    const skipsEdge = (source === own && this.model.forwarding) || source.store.isMisaligned;
    if (!skipsEdge && !this.order.add(source.store.id, load.id)) return false;
    return this.keepLoadOrder(reading) && this.keepOthersApart(reading);
  }

  setFinal(last: Writing): boolean {
    this.undoings.push(() => this.finals.pop());
    this.finals.push(last);
    if (!this.model || last.store.isMisaligned) return true;
    return last.cell.writings.every(
      ({ store }) =>
        store === last.store || store.isMisaligned || this.order.add(store.id, last.store.id),
    );
  }

  /** Draws the conclusions that later edges have made possible, until there are no more. */
  saturate(): boolean {
    for (let known = -1; known !== (known = this.order.checkpoint());) {
      for (const { readings } of this.events) {
        if (!readings.every((reading) => this.keepOthersApart(reading))) return false;
      }
    }
    return true;
  }

  /** Whether each store that its thread makes from now on follows a load. */
  holdsBackStores(load: Event): boolean {
    const thread = this.threads[load.thread];
    const anyStore = new Event(this.events.length, load.thread, thread.length, START.step);
    anyStore.traits = STORE;
    const follows = (event: Event): boolean =>
      event === load || this.order.precedes(load.id, event.id);
    return this.kept?.before(anyStore, thread).some(follows) ?? false;
  }

  private addEvent(thread: number, step: OperationStep): Event {
    const event = new Event(this.events.length, thread, this.threads[thread].length, step);
    event.isMisaligned =
      step.kind !== "fence" && step.width > 1 && !isAligned(step.address, step.width);
    this.events.push(event);
    this.threads[thread].push(event);
    this.order.addNode(event.id);
    this.undoings.push(this.removeEvent);
    return event;
  }

  private readonly removeEvent = (): void => {
    const { thread, readings, writings } = this.events.pop() as Event;
    this.threads[thread].pop();
    for (const { cell } of readings) cell.readings.pop();
    for (const { cell } of writings) cell.writings.pop();
  };

  /** Only now is it known that the load before the store is half of an atomic. */
  private completeAtomic(store: Event): boolean {
    const load = this.threads[store.thread][store.position - 1];
    const splits = this.model?.splitsAtomics;
    const marks = load.marks | store.marks;
    const links = store.links.length > 0 ? [...load.links, ...store.links] : load.links;
    const traitsOfHalf = (half: number): number =>
      splits ? traitsOfAtomicHalf(marks, half) : traitsOfAccess(RMW, marks);
    this.set(load, "partner", store);
    this.set(load, "isHalfOfAtomic", true);
    this.set(load, "traits", traitsOfHalf(READ));
    this.set(load, "links", links);
    store.partner = load;
    store.isHalfOfAtomic = true;
    store.traits = traitsOfHalf(WRITE);
    store.marks = marks;
    store.links = splits ? [...links, { target: load.position, sort: PAIRED }] : links;
    return this.order.add(load.id, store.id) && this.keepProgramOrder(load);
  }

  private completePair(load: Event, store: Event): void {
    this.set(load, "partner", store);
    store.partner = load;
    store.traits |= CONDITIONAL_STORE;
    const { cell } = store.writings[0];
    const storedBetween = cell.writings.some(
      ({ store: other }) => other.thread === store.thread && load.id < other.id && other !== store,
    );
    store.needsEngine ||= storedBetween || load.readings[0].cell !== cell;
  }

  private keepProgramOrder(event: Event): boolean {
    if (!this.kept) return true;
    for (const earlier of this.kept.before(event, this.threads[event.thread])) {
      if (!this.order.add(earlier.id, event.id)) return false;
    }
    return true;
  }

  private keepLoadOrder({ load, cell, own, source }: Reading): boolean {
    if (!this.kept?.ordersDifferentSources) return true;
    return cell.readings.every((other) => {
      const isRival = other.load.thread === load.thread && other.own === own;
      if (!isRival || !other.source || other.source === source || other.load.isMisaligned)
        return true;
      return this.order.add(Math.min(other.load.id, load.id), Math.max(other.load.id, load.id));
    });
  }

  private keepOthersApart(reading: Reading): boolean {
    const { writings } = reading.cell;
    for (let index = writings.length - 1; index > 0; index--) {
      if (!keepApart(this.order, reading, writings[index])) return false;
    }
    return true;
  }
}

const NOTHING: readonly never[] = [];
