import type { Task } from "../../base/task.js";
import type { Assumptions, EdgeReason } from "../../engine/result.js";
import { INITIAL, NONE } from "../../history/history.js";
import type { ThreadRules } from "../../models/model.js";
import { STORE } from "../../models/rules.js";
import type { Parts } from "../parts.js";
import { covers, inThreadOrder, type Event } from "./events.js";
import { KeptOrder, type KeptEdge } from "./kept-order.js";
import { synchronisedOrder, timeOrder } from "./outside-order.js";
import { Reachability } from "./reachability.js";
import { ATOMICITY, LOAD_VALUE, ruleFor, storesByCell, type Reading } from "./readings.js";

/** An edge between nodes, which are indexes of events. */
export interface Fact extends KeptEdge {
  /** It follows from the facts of earlier rounds. */
  round: number;
  /** The index of the reading on whose source it rests, or NONE. */
  reading: number;
  /** For a rule that compares the sources of two. */
  otherReading?: number;
  /** Whether it rests on a path as well. */
  derived: boolean;
}

/** What is known of the memory order of a few events, under the assumptions made so far. */
export class Knowledge {
  readonly facts: Fact[] = [];
  /** By reading: a node, INITIAL, or NONE while that is open. */
  readonly source: Int32Array;
  readonly storesTo: Map<number, number[]>;
  readonly order: Reachability;
  contradictory = false;
  /** Two readings that take different values from one source, if that is the contradiction. */
  conflict: [number, number] | undefined;
  private round = 0;
  private readonly readingsOfCell = new Map<number, number[]>();
  private readonly differentSources: string | undefined;

  constructor(
    readonly parts: Parts,
    private readonly model: ThreadRules,
    readonly events: Event[],
    readonly readings: Reading[],
  ) {
    this.source = new Int32Array(readings.length).fill(NONE);
    this.order = new Reachability(events.length);
    this.storesTo = storesByCell(events);
    this.differentSources = ruleFor(model, "different sources");
    for (const cell of this.storesTo.keys()) this.readingsOfCell.set(cell, []);
    readings.forEach(({ span }, reading) => this.readingsOfCell.get(span.cell)?.push(reading));
  }

  /** Learns what needs no assumption and no path. */
  *start(assumptions: Assumptions): Task<void> {
    const { parts, events } = this;
    const kept = new KeptOrder(parts, this.model, events, assumptions.realTime === true);
    // From the back, so that most edges are implied already when they come.
    const ofThreads = [...events.keys()].reverse().map((node) => kept.edgesFrom(node));
    const others = [
      synchronisedOrder(parts.history, events),
      timeOrder(parts.history, events, assumptions),
    ];
    for (const edges of [...ofThreads, ...others]) {
      for (const { from, to, reason, rule } of edges as Iterable<KeptEdge>) {
        this.note(from, to, reason, NONE, rule);
        if (this.facts.length % 4096 === 0) yield;
      }
    }
    this.readings.forEach(({ choices }, reading) => {
      if (choices.length === 1) this.noteSource(reading, choices[0]);
    });
  }

  assumeOrder(earlier: number, later: number): void {
    this.round++;
    this.note(earlier, later, "store-order", NONE);
  }

  assumeSource(reading: number, source: number): void {
    this.round++;
    this.noteSource(reading, source);
  }

  /** Applies the two rules until they give nothing new, or a cycle. */
  *saturate(): Task<void> {
    while (!this.contradictory) {
      const found = this.consequences();
      if (found.length === 0) break;
      for (const fact of found) this.learn(fact);
      yield;
    }
  }

  /** Returns a function, to be called once, that forgets what is learnt from now on. */
  mark(): () => void {
    const { round, contradictory, conflict } = this;
    const [known, source, forgetOrder] = [
      this.facts.length,
      this.source.slice(),
      this.order.mark(),
    ];
    return () => {
      forgetOrder();
      this.source.set(source);
      this.facts.length = known;
      Object.assign(this, { round, contradictory, conflict });
    };
  }

  precedesInThread(earlier: number, later: number): boolean {
    return earlier !== INITIAL && inThreadOrder(this.events[earlier], this.events[later]);
  }

  /** The stores to a reading's cell, but for its source and its own operation. */
  private rivalsOf(reading: number): number[] {
    const { node, span } = this.readings[reading];
    const isRival = (store: number): boolean =>
      store !== this.source[reading] && this.events[store].id !== this.events[node].id;
    return (this.storesTo.get(span.cell) as number[]).filter(isRival);
  }

  private noteSource(reading: number, source: number): void {
    const { events } = this;
    const { node, span, guards } = this.readings[reading];
    this.source[reading] = source;
    this.compareWithOthers(reading);
    if (events[node].thread === NONE) {
      for (const store of this.rivalsOf(reading)) {
        this.note(store, source === INITIAL ? store : source, "final-value", reading);
      }
      return;
    }
    // A load may take a store of its own thread from the buffer, before that reaches memory.
    const forwarded = this.precedesInThread(source, node);
    if (source !== INITIAL && !forwarded) this.note(source, node, "reads-from", reading);
    for (const guard of forwarded ? guards : []) {
      if (guard.rule !== ATOMICITY || covers(events[guard.node], span.cell)) continue;
      this.note(source, guard.node, "reads-from", reading, ATOMICITY);
    }
    for (const store of this.rivalsOf(reading)) {
      if (this.precedesInThread(store, node) && !(forwarded && store < source)) {
        this.note(store, node, "program-order", reading, LOAD_VALUE);
      }
      if (source !== INITIAL && !this.precedesInThread(source, store)) continue;
      this.note(node, store, "overwritten-by", reading);
      for (const guard of events[store].thread === events[node].thread ? [] : guards) {
        this.note(guard.node, store, "overwritten-by", reading, guard.rule);
      }
    }
  }

  /** What follows from the sources of two readings of one cell. */
  private compareWithOthers(reading: number): void {
    const { events, readings, source, round, differentSources: rule } = this;
    const { node, span, ownStore } = readings[reading];
    for (const otherReading of this.readingsOfCell.get(span.cell) as number[]) {
      const other = readings[otherReading];
      const [from, to] = [Math.min(node, other.node), Math.max(node, other.node)];
      if (source[otherReading] === NONE) continue;
      if (source[otherReading] === source[reading]) {
        if ((other.span.loaded ?? span.loaded) === (span.loaded ?? other.span.loaded)) continue;
        this.conflict ??= [otherReading, reading];
        this.contradictory = true;
      } else if (rule && other.ownStore === ownStore && this.precedesInThread(from, to)) {
        if (events[to].thread === NONE || events[from].traits & STORE) continue;
        this.learn({
          from,
          to,
          reason: "program-order",
          rule,
          round,
          reading,
          otherReading,
          derived: false,
        });
      }
    }
  }

  private consequences(): Fact[] {
    const { order, events } = this;
    const round = ++this.round;
    const found: Fact[] = [];
    this.readings.forEach(({ node, guards }, reading) => {
      const source = this.source[reading];
      const derive = (from: number, to: number, reason: EdgeReason, rule?: string): void => {
        if (!order.has(from, to))
          found.push({ from, to, reason, rule, round, reading, derived: true });
      };
      if (source < 0 || events[node].thread === NONE) return;
      for (const store of this.rivalsOf(reading)) {
        order.work += 8;
        if (order.has(store, node)) derive(store, source, "store-order");
        if (!order.has(source, store)) continue;
        derive(node, store, "overwritten-by");
        if (events[store].thread === events[node].thread) continue;
        for (const guard of guards) derive(guard.node, store, "overwritten-by", guard.rule);
      }
    });
    return found;
  }

  private note(from: number, to: number, reason: EdgeReason, reading: number, rule?: string): void {
    this.learn({ from, to, reason, rule, round: this.round, reading, derived: false });
  }

  private learn(fact: Fact): void {
    this.facts.push(fact);
    this.order.add(fact.from, fact.to);
    this.contradictory ||= this.order.has(fact.to, fact.to);
  }
}
