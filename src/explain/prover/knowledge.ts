import { INITIAL, NONE } from "../../history/history.js";
import { WRITE } from "../../history/kinds.js";
import type { ModelName } from "../../models/table.js";
import type { Edge } from "../../engine/result.js";
import type { Task } from "../../base/task.js";
import type { Parts } from "../parts.js";
import { keptOrder } from "./kept-order.js";
import { Reachability } from "./reachability.js";

/** An edge between nodes, which are indexes into `Knowledge.nodes`. */
export interface Fact extends Edge {
  /** It follows from the facts of earlier rounds. */
  round: number;
  /** The load or final value on whose source it rests, or NONE. */
  reader: number;
  /** Whether it rests on a path as well. */
  derived: boolean;
}

/** What is known of the memory order of a few parts, under the assumptions made so far. */
export class Knowledge {
  readonly facts: Fact[] = [];
  /** By node: a store, INITIAL, or NONE while that is open. */
  readonly source: Int32Array;
  /** The possible sources of each reader. One whose stores are not all here is left free. */
  readonly choices = new Map<number, number[]>();
  readonly storesTo = new Map<number, number[]>();
  readonly order: Reachability;
  contradictory = false;
  private round = 0;
  private readonly nodeOf: Map<number, number>;

  /** `nodes` are parts, in ascending order. */
  constructor(
    readonly parts: Parts,
    readonly nodes: number[],
  ) {
    this.source = new Int32Array(nodes.length).fill(NONE);
    this.order = new Reachability(nodes.length);
    this.nodeOf = new Map(nodes.map((part, node) => [part, node])).set(INITIAL, INITIAL);
    nodes.forEach((part, node) => {
      const stores = this.storesBeside(node);
      if (parts.history.columns.kinds[part] & WRITE) stores.push(node);
      this.storesTo.set(parts.addressOf(part), stores);
      if (!parts.reads(part)) return;
      const choices = parts
        .sourcesOf(part, parts.spansOf(part)[0])
        .map((source) => this.nodeOf.get(source) ?? NONE);
      if (!choices.includes(NONE)) this.choices.set(node, choices);
    });
  }

  /** Learns what needs no assumption and no path. */
  *start(model: ModelName): Task<void> {
    const ids = this.nodes.filter((part) => !this.parts.isFinal(part));
    for (const { from, to, reason } of keptOrder(this.parts, model, ids)) {
      this.note(this.nodeOf.get(from) as number, this.nodeOf.get(to) as number, reason, NONE);
      if (this.facts.length % 4096 === 0) yield;
    }
    for (const [reader, choices] of this.choices) {
      if (choices.length === 1) this.noteSource(reader, choices[0]);
    }
  }

  assumeOrder(earlier: number, later: number): void {
    this.round++;
    this.note(earlier, later, "store-order", NONE);
  }

  assumeSource(reader: number, source: number): void {
    this.round++;
    this.noteSource(reader, source);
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
    const { round, contradictory } = this;
    const [known, source, forgetOrder] = [
      this.facts.length,
      this.source.slice(),
      this.order.mark(),
    ];
    return () => {
      forgetOrder();
      this.source.set(source);
      this.facts.length = known;
      this.round = round;
      this.contradictory = contradictory;
    };
  }

  precedesInThread(earlier: number, later: number): boolean {
    const { threads } = this.parts.history.columns;
    const sameThread = threads[this.nodes[earlier]] === threads[this.nodes[later]];
    return earlier !== INITIAL && earlier < later && sameThread;
  }

  private storesBeside(node: number): number[] {
    return this.storesTo.get(this.parts.addressOf(this.nodes[node])) ?? [];
  }

  private noteSource(reader: number, source: number): void {
    this.source[reader] = source;
    const others = this.storesBeside(reader).filter((node) => node !== source && node !== reader);
    if (this.parts.isFinal(this.nodes[reader])) {
      for (const store of others) {
        this.note(store, source === INITIAL ? store : source, "final-value", reader);
      }
      return;
    }
    // A load may take a store of its own thread from the buffer, before that reaches memory.
    const forwarded = this.precedesInThread(source, reader);
    if (source !== INITIAL && !forwarded) this.note(source, reader, "reads-from", reader);
    for (const store of others) {
      if (this.precedesInThread(store, reader) && !(forwarded && store < source)) {
        this.note(store, reader, "program-order", reader);
      }
      if (source === INITIAL || this.precedesInThread(source, store)) {
        this.note(reader, store, "overwritten-by", reader);
      }
    }
  }

  private consequences(): Fact[] {
    const { order } = this;
    const round = ++this.round;
    const found: Fact[] = [];
    for (const reader of this.choices.keys()) {
      const source = this.source[reader];
      if (source < 0 || this.parts.isFinal(this.nodes[reader])) continue;
      for (const store of this.storesBeside(reader)) {
        order.work += 8;
        if (store === source || store === reader) continue;
        if (order.has(source, store) && !order.has(reader, store)) {
          found.push({
            from: reader,
            to: store,
            reason: "overwritten-by",
            round,
            reader,
            derived: true,
          });
        }
        if (order.has(store, reader) && !order.has(store, source)) {
          found.push({
            from: store,
            to: source,
            reason: "store-order",
            round,
            reader,
            derived: true,
          });
        }
      }
    }
    return found;
  }

  private note(from: number, to: number, reason: Edge["reason"], reader: number): void {
    this.learn({ from, to, reason, round: this.round, reader, derived: false });
  }

  private learn(fact: Fact): void {
    this.facts.push(fact);
    this.order.add(fact.from, fact.to);
    this.contradictory ||= this.order.has(fact.to, fact.to);
  }
}
