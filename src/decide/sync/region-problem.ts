import { IntList } from "../../base/arrays.js";
import { inSlices, type Task } from "../../base/task.js";
import { PROGRAM_ORDER, READS_FROM, SYNCHRONISATION } from "../../engine/graph.js";
import type { OrderingProblem } from "../../engine/problem.js";
import { History, INITIAL, NONE } from "../../history/history.js";
import { BEGIN, END, READ, RMW, WRITE } from "../../history/kinds.js";
import type { RegionModel } from "../../models/regions.js";
import { ProblemBuilder } from "../lowering/builder.js";
import { EventNodes } from "../lowering/event-nodes.js";
import { wholeEvents } from "../lowering/events.js";
import { ThreadOrder } from "../lowering/thread-order.js";
import type { Sources } from "../sources.js";
import { pairingOf } from "./pairing.js";
import type { Units } from "./regions.js";

/**
 * A model's rules over the commit points of units. A point acts on many addresses at once because
 * the span of each access is stretched over it: a load's node comes after the point, and a store's
 * node before it, with an extra load of its value after it. Spans of one address never overlap, so
 * the points themselves come in the order of the spans.
 *
 * The history must have no leak.
 */
export class RegionProblem {
  /** The store that each extra load stretches. They are the nodes after the operations. */
  readonly stretched = new IntList();
  /** By store: the load of its region that it forms a read-modify-write with. */
  readonly mergedLoads = new Map<number, number>();
  /** Its history and sources have only what other threads can see of each region. */
  private readonly builder: ProblemBuilder;
  private readonly partner: Int32Array;
  /** By address: the last store that left its unit, and the last load that entered one. */
  private readonly lastStores: Int32Array;
  private readonly lastLoads: Int32Array;

  constructor(
    readonly units: Units,
    readonly sources: Sources,
    private readonly model: RegionModel,
  ) {
    const { history, hiddenBy } = units;
    const { columns } = history;
    const kinds = columns.kinds.map((kind, id) => (hiddenBy[id] === NONE ? kind : kind & ~WRITE));
    const ofRead = new Int32Array(history.length).fill(NONE);
    const visible = new History({ ...columns, kinds, marks: undefined, links: undefined }, history);
    this.builder = new ProblemBuilder(visible, { ...sources, ofRead });
    this.partner = pairingOf(history).partner;
    this.lastStores = new Int32Array(columns.addressNames.length).fill(NONE);
    this.lastLoads = this.lastStores.slice();
  }

  *build(): Task<OrderingProblem> {
    const { builder, units, model } = this;
    const events = { ...wholeEvents(builder.history, false), traits: this.traits() };
    yield* inSlices(units.ids.length, (first, end) => this.addAccesses(first, end));
    yield* new ThreadOrder(new EventNodes(builder, events), model).addThreads();
    yield;
    return builder.build("all");
  }

  /** The node at which an operation takes effect. */
  pointOf(id: number): number {
    const { kinds } = this.units.history.columns;
    const unit = this.units.unitOf[id];
    if (kinds[unit] !== BEGIN) return id;
    const early = this.model.loadsAt === "begin" && (kinds[id] === READ || id === unit);
    return early ? unit : this.partner[unit];
  }

  /** Inside a region the rules order only the stores, which puts them ahead of its end. */
  private traits(): Uint8Array {
    const { unitOf } = this.units;
    const { begin, end } = this.model.countsAs;
    const traits = this.builder.history.columns.kinds.slice();
    for (let id = 0; id < traits.length; id++) {
      if (traits[id] === BEGIN) traits[id] = begin;
      else if (traits[id] === END) traits[id] = end;
      else if (unitOf[id] !== id) traits[id] &= WRITE;
    }
    return traits;
  }

  private addAccesses(first: number, end: number): void {
    const { ids, settledBy } = this.units;
    const { kinds } = this.builder.history.columns;
    for (let place = first; place < end; place++) {
      const id = ids[place];
      if (kinds[id] & READ && settledBy[id] === NONE) this.addLoad(id);
      if (kinds[id] & WRITE) this.addStore(id);
    }
  }

  private addLoad(load: number): void {
    const { edges, history, sources } = this.builder;
    const { kinds, threads, addresses } = history.columns;
    const unit = this.units.unitOf[load];
    const source = (sources.ofRead[load] = this.sources.ofRead[load]);
    const last = this.lastStores[addresses[load]];
    const buffered = last !== NONE && threads[last] === threads[load] ? last : NONE;
    this.lastLoads[addresses[load]] = load;
    if (unit !== load && !(kinds[load] & WRITE))
      edges.add(this.pointOf(load), load, SYNCHRONISATION);
    if (source === buffered) return;
    if (source !== INITIAL) edges.add(this.pointOf(source), unit, READS_FROM);
    if (buffered !== NONE) edges.add(this.pointOf(buffered), unit, PROGRAM_ORDER);
  }

  private addStore(store: number): void {
    const { builder } = this;
    const address = builder.history.columns.addresses[store];
    const point = this.pointOf(store);
    const load = this.lastLoads[address];
    this.lastStores[address] = store;
    if (load !== NONE && this.pointOf(load) === point) this.merge(load, store);
    if (point === store) return;
    this.stretched.push(store);
    builder.edges.add(point, builder.addRead(address, store), SYNCHRONISATION);
  }

  /** At one point, a load and a store of one address are a read-modify-write. */
  private merge(load: number, store: number): void {
    const { edges, history, sources } = this.builder;
    const source = sources.ofRead[load];
    this.mergedLoads.set(store, load);
    history.columns.kinds[store] = RMW;
    sources.ofRead[load] = NONE;
    sources.ofRead[store] = source;
    edges.add(source, store, READS_FROM);
  }
}
