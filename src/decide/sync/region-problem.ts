import { INITIAL, NONE } from "../../history/history.js";
import { BEGIN, READ, WRITE } from "../../history/kinds.js";
import {
  EdgeList,
  FINAL_VALUE,
  OVERWRITTEN_BY,
  PROGRAM_ORDER,
  READS_FROM,
  SYNCHRONISATION,
} from "../../engine/graph.js";
import type { OrderingProblem } from "../../engine/problem.js";
import type { Sources } from "../sources.js";
import { IntList } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { pairingOf } from "./pairing.js";
import type { Units } from "./regions.js";

const UNITS_IN_A_SLICE = 1 << 12;

/** How a region commits: all at its `end`, or its loads at its `begin` and its stores at its `end`. */
export type Commit = "one point" | "two points";

/**
 * TSO over the commit points of units. A point acts on many addresses at once because the span of
 * each access is stretched over it: a load's node comes after the point, and a store's node before
 * it, with an extra load of its value after it. Spans of one address never overlap, so the points
 * themselves come in the order of the spans.
 *
 * The history must have no leak.
 */
export class RegionProblem {
  /** The store that each extra load stretches. They are the nodes after the operations. */
  readonly stretched = new IntList();
  /** By store: the load of its region that it forms a read-modify-write with. */
  readonly mergedLoads = new Map<number, number>();
  private readonly edges: EdgeList;
  private readonly addresses: Int32Array;
  private readonly sourceOf: Int32Array;
  private readonly chains: Int32Array;
  private readonly partner: Int32Array;
  /** By address: the last store that left its unit, and the last load that entered one. */
  private readonly lastStores: Int32Array;
  private readonly lastLoads: Int32Array;
  /** The latest points of the thread at hand. */
  private lastLoadPoint = NONE;
  private lastStorePoint = NONE;

  constructor(
    readonly units: Units,
    readonly sources: Sources,
    private readonly commit: Commit,
  ) {
    const { length, columns } = units.history;
    const byNode = (): Int32Array => new Int32Array(2 * length).fill(NONE);
    [this.addresses, this.sourceOf, this.chains] = [byNode(), byNode(), byNode()];
    this.addresses.set(columns.addresses);
    this.edges = new EdgeList(3 * length);
    this.partner = pairingOf(units.history).partner;
    this.lastStores = new Int32Array(columns.addressNames.length).fill(NONE);
    this.lastLoads = this.lastStores.slice();
  }

  *build(): Task<OrderingProblem> {
    const { history, ids, unitOf } = this.units;
    const { threads, threadIds, addressNames } = history.columns;
    for (let place = 0; place < ids.length; place++) {
      if (place > 0 && threads[ids[place - 1]] !== threads[ids[place]]) {
        this.lastLoadPoint = this.lastStorePoint = NONE;
      }
      if (unitOf[ids[place]] === ids[place]) this.addUnit(ids[place]);
      if (place % UNITS_IN_A_SLICE === 0) yield;
    }
    const size = history.length + this.stretched.length;
    this.putReplacementsLast(size);
    return {
      size,
      addressCount: addressNames.length,
      addresses: this.addresses.subarray(0, size),
      sources: this.sourceOf.subarray(0, size),
      chains: this.chains.subarray(0, size),
      chainCount: threadIds.length,
      order: this.edges.toGraph(size),
      threads,
      threadCount: threadIds.length,
    };
  }

  /** The node at which an operation takes effect. */
  pointOf(id: number): number {
    const { kinds } = this.units.history.columns;
    const unit = this.units.unitOf[id];
    if (kinds[unit] !== BEGIN) return id;
    const early = this.commit === "two points" && (kinds[id] === READ || id === unit);
    return early ? unit : this.partner[unit];
  }

  private addUnit(unit: number): void {
    const { edges, units } = this;
    const { kinds } = units.history.columns;
    const members = units.members(unit);
    const [loadPoint, storePoint] = [this.pointOf(unit), this.pointOf(members[members.length - 1])];
    // A unit's first id keeps to the order of loads; in a region, it also precedes all the rest.
    const passesStores = kinds[unit] === READ || loadPoint !== storePoint;
    edges.add(this.lastLoadPoint, unit, PROGRAM_ORDER);
    if (!passesStores) edges.add(this.lastStorePoint, unit, PROGRAM_ORDER);
    for (const id of members) {
      if (kinds[id] & READ && units.settledBy[id] === NONE) this.addLoad(id, unit, loadPoint);
    }
    if (kinds[unit] !== WRITE) this.lastLoadPoint = loadPoint;
    if (kinds[unit] === READ) return;

    let last = unit;
    for (const id of members) {
      if (!(kinds[id] & WRITE) || units.hiddenBy[id] !== NONE) continue;
      if (passesStores && last === unit) edges.add(this.lastStorePoint, id, PROGRAM_ORDER);
      if (id !== unit) edges.add(last, id, PROGRAM_ORDER);
      this.addStore(id, storePoint, loadPoint === storePoint);
      last = id;
    }
    if (passesStores && last === unit) edges.add(this.lastStorePoint, storePoint, PROGRAM_ORDER);
    if (storePoint !== unit) edges.add(last, storePoint, PROGRAM_ORDER);
    this.lastStorePoint = storePoint;
  }

  private addLoad(load: number, unit: number, point: number): void {
    const { edges } = this;
    const { kinds, threads } = this.units.history.columns;
    const address = this.addresses[load];
    const source = (this.sourceOf[load] = this.sources.ofRead[load]);
    const last = this.lastStores[address];
    const buffered = last !== NONE && threads[last] === threads[load] ? last : NONE;
    this.lastLoads[address] = load;
    const leavesUnit = kinds[load] & WRITE && this.units.hiddenBy[load] === NONE;
    if (point !== load && !leavesUnit) edges.add(point, load, SYNCHRONISATION);
    if (source === buffered) return;
    if (source !== INITIAL) edges.add(this.pointOf(source), unit, READS_FROM);
    if (buffered !== NONE) edges.add(this.pointOf(buffered), unit, PROGRAM_ORDER);
  }

  private addStore(store: number, point: number, atOnePoint: boolean): void {
    const { edges, units, sourceOf } = this;
    const { history, unitOf } = units;
    const address = this.addresses[store];
    this.chains[store] = history.columns.threads[store];
    this.lastStores[address] = store;
    // At one point, a load and a store of one address are a read-modify-write.
    const load = this.lastLoads[address];
    if (atOnePoint && load !== NONE && unitOf[load] === unitOf[store]) {
      const source = sourceOf[load];
      this.mergedLoads.set(store, load);
      sourceOf[load] = NONE;
      sourceOf[store] = source;
      edges.add(source, store, READS_FROM);
    }
    const final = this.sources.ofFinal.get(address);
    if (final !== undefined && final !== store) {
      edges.add(store, final === INITIAL ? store : final, FINAL_VALUE);
    }
    if (point === store) return;
    const stretch = history.length + this.stretched.length;
    this.stretched.push(store);
    this.addresses[stretch] = address;
    sourceOf[stretch] = store;
    edges.add(point, stretch, SYNCHRONISATION);
  }

  /** A read-modify-write follows all other loads of the value that it replaces. */
  private putReplacementsLast(size: number): void {
    const { sourceOf, chains, addresses } = this;
    const valueOf = (node: number): number =>
      sourceOf[node] === INITIAL ? size + addresses[node] : sourceOf[node];
    const replacedBy = new Int32Array(size + this.lastStores.length).fill(NONE);
    const readers = new IntList();
    for (let node = 0; node < size; node++) {
      if (sourceOf[node] === NONE) continue;
      readers.push(node);
      if (chains[node] !== NONE) replacedBy[valueOf(node)] = node;
    }
    for (const node of readers.view()) {
      const replacement = replacedBy[valueOf(node)];
      if (replacement === NONE || replacement === node) continue;
      this.edges.add(node, replacement, OVERWRITTEN_BY);
      if (chains[node] !== NONE) this.edges.add(replacement, node, OVERWRITTEN_BY);
    }
  }
}
