import { TINY } from "./tuning.js";
import type { Columns } from "../history/columns.js";
import type { History } from "../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../history/kinds.js";
import type { MemoryOrderModel } from "../models/model.js";

/** A set of operations is the bits of one integer. */
const MOST_OPERATIONS = 32;

/**
 * The verdict on a plain history of a few operations, by the walk of DBCOP on bit sets. Setting up
 * the engine's arrays costs many times as much as this, which shows in a file of thousands of traces.
 * The model must have no rules on sources, as sc, tso, pso and wmo have none.
 */
export class TinyCheck {
  /** By the kinds of two operations and whether they share an address: 1 if they keep their order. */
  private readonly keeps = new Uint8Array(2 * (FENCE + 1) ** 2);
  private readonly usesTimes: boolean;
  // By operation: those that precede it, those that load its value, and the loads of its address.
  private readonly predecessors = new Int32Array(MOST_OPERATIONS);
  private readonly readers = new Int32Array(MOST_OPERATIONS);
  private readonly rivals = new Int32Array(MOST_OPERATIONS);
  private readonly ofKind = new Int32Array(FENCE + 1);
  private readonly ofThread = new Int32Array(MOST_OPERATIONS);
  private readonly ofAddress = new Int32Array(MOST_OPERATIONS);
  private readonly deadEnds = new Set<number>();
  private all = 0;
  private stores = 0;
  private initialReaders = 0;

  constructor(private readonly model: MemoryOrderModel) {
    const rules = Object.values(model.keeps).filter((rule) => rule.via === undefined);
    this.usesTimes = rules.some(({ when }) => when === "answered first");
    for (const earlier of [READ, WRITE, RMW, FENCE]) {
      for (const later of [READ, WRITE, RMW, FENCE]) {
        const applying = rules.filter((rule) => rule.earlier & earlier && rule.later & later);
        const always = earlier === FENCE || later === FENCE || applying.some(({ when }) => !when);
        this.keeps[pairOf(earlier, later, false)] = Number(always);
        this.keeps[pairOf(earlier, later, true)] = Number(
          always || applying.some(({ when }) => when === "same address"),
        );
      }
    }
  }

  /** Undefined for a history that needs the engine. */
  allows(history: History): boolean | undefined {
    const { widths, marks, links, namedSources, requestTimes, initial, final, startsUnknown } =
      history.columns;
    if (history.length > MOST_OPERATIONS || widths || marks || links || namedSources)
      return undefined;
    if (startsUnknown || initial.size > 0 || final.size > 0 || (requestTimes && this.usesTimes))
      return undefined;
    if (!this.prepare(history)) return undefined;
    if (this.deadEnds.size > 0) this.deadEnds.clear();
    if (this.canFinish(0, this.initialReaders)) return true;
    return this.deadEnds.size > TINY.deadEnds ? undefined : false;
  }

  /** False unless each load has exactly one source, and every kind is a plain one. */
  private prepare({ length, columns }: History): boolean {
    const { kinds, threads, addresses } = columns;
    const { ofKind, ofThread, ofAddress } = this;
    if (columns.threadIds.length > MOST_OPERATIONS || !this.sortIntoSets(columns, length))
      return false;
    for (let id = 0; id < length; id++) {
      const earlier = ofThread[threads[id]] & ~(-1 << id);
      const atAddress = kinds[id] === FENCE ? 0 : ofAddress[addresses[id]];
      let kept = 0;
      for (let kind = READ; kind <= FENCE; kind++) {
        if (this.keeps[pairOf(kind, kinds[id], false)]) kept |= ofKind[kind];
        else if (this.keeps[pairOf(kind, kinds[id], true)]) kept |= ofKind[kind] & atAddress;
      }
      this.predecessors[id] = earlier & kept;
      this.rivals[id] = atAddress & (ofKind[READ] | ofKind[RMW]) & ~(1 << id);
      if (kinds[id] & READ && !this.findSource(columns, id, atAddress & this.stores, earlier))
        return false;
    }
    return true;
  }

  private sortIntoSets({ kinds, threads, addresses }: Columns, length: number): boolean {
    const { ofKind, ofThread, ofAddress, readers } = this;
    for (let kind = READ; kind <= FENCE; kind++) ofKind[kind] = 0;
    for (let id = 0; id < MOST_OPERATIONS; id++) ofThread[id] = ofAddress[id] = readers[id] = 0;
    for (let id = 0; id < length; id++) {
      if (kinds[id] !== FENCE && !(kinds[id] & RMW)) return false;
      ofKind[kinds[id]] |= 1 << id;
      ofThread[threads[id]] |= 1 << id;
      if (kinds[id] !== FENCE) ofAddress[addresses[id]] |= 1 << id;
    }
    this.stores = ofKind[WRITE] | ofKind[RMW];
    this.all = this.stores | ofKind[READ] | ofKind[FENCE];
    this.initialReaders = 0;
    return true;
  }

  /** `stores` are those to the load's address, and `earlier` the operations before it in its thread. */
  private findSource(
    { readValues, writeValues }: Columns,
    load: number,
    stores: number,
    earlier: number,
  ): boolean {
    let sources = 0;
    for (let left = stores; left !== 0; left &= left - 1) {
      if (writeValues[lowestOf(left)] === readValues[load]) sources |= left & -left;
    }
    const readsInitial = readValues[load] === 0;
    if (readsInitial ? sources !== 0 : sources === 0 || (sources & (sources - 1)) !== 0)
      return false;
    if (readsInitial) this.initialReaders |= 1 << load;
    else this.readers[lowestOf(sources)] |= 1 << load;
    const ownStore = (stores & earlier) === 0 ? 0 : 1 << (31 - Math.clz32(stores & earlier));
    if (!this.model.forwarding || sources !== ownStore)
      this.predecessors[load] |= sources | ownStore;
    return true;
  }

  /** `served` has the loads whose value has reached memory. No store may replace it before them. */
  private canFinish(done: number, served: number): boolean {
    const { predecessors, deadEnds } = this;
    for (let before = ~done; before !== done;) {
      before = done;
      for (let left = this.all & ~this.stores & ~done; left !== 0; left &= left - 1) {
        if ((predecessors[lowestOf(left)] & ~done) === 0) done |= left & -left;
      }
    }
    if (done === this.all) return true;
    if (deadEnds.has(done) || deadEnds.size > TINY.deadEnds) return false;
    for (let left = this.stores & ~done; left !== 0; left &= left - 1) {
      const store = lowestOf(left);
      const waitsFor = predecessors[store] | (this.rivals[store] & served);
      if (
        (waitsFor & ~done) === 0 &&
        this.canFinish(done | (1 << store), served | this.readers[store])
      )
        return true;
    }
    deadEnds.add(done);
    return false;
  }
}

function pairOf(earlier: number, later: number, sameAddress: boolean): number {
  return 2 * ((FENCE + 1) * earlier + later) + (sameAddress ? 1 : 0);
}

function lowestOf(set: number): number {
  return 31 - Math.clz32(set & -set);
}
