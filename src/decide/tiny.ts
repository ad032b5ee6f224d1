import { NONE, type History } from "../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../history/kinds.js";
import type { MemoryOrderModel } from "../models/model.js";

/** A set of operations is the bits of one integer. */
const MOST_OPERATIONS = 32;
/** Past this many dead ends the engine is the quicker. */
const MOST_DEAD_ENDS = 256;

/**
 * The verdict on a plain history of a few operations, by the walk of DBCOP on bit sets. Setting up
 * the engine's arrays costs many times as much as this, which shows in a file of thousands of traces.
 * The model must have no rules on sources, as sc, tso, pso and wmo have none.
 */
export class TinyCheck {
  /** By the kinds of two operations and whether they share an address: 1 if they keep their order. */
  private readonly keeps = new Uint8Array(2 * (FENCE + 1) ** 2);
  private readonly usesTimes: boolean;
  // By operation, sets of operations: those before it, those that load its value, and those that load its address.
  private readonly predecessors = new Int32Array(MOST_OPERATIONS);
  private readonly readers = new Int32Array(MOST_OPERATIONS);
  private readonly rivals = new Int32Array(MOST_OPERATIONS);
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
        this.keeps[pairOf(earlier, later, true)] = Number(always || applying.some(({ when }) => when === "same address"));
      }
    }
  }

  /** Undefined for a history that needs the engine. */
  allows(history: History): boolean | undefined {
    const { widths, marks, links, namedSources, requestTimes, initial, final, startsUnknown } = history.columns;
    if (history.length > MOST_OPERATIONS || widths || marks || links || namedSources) return undefined;
    if (startsUnknown || initial.size > 0 || final.size > 0 || (requestTimes && this.usesTimes)) return undefined;
    if (!this.prepare(history)) return undefined;
    if (this.deadEnds.size > 0) this.deadEnds.clear();
    if (this.canFinish(0, this.initialReaders)) return true;
    return this.deadEnds.size > MOST_DEAD_ENDS ? undefined : false;
  }

  /** False unless each load has exactly one source, and every kind is a plain one. */
  private prepare({ length, columns }: History): boolean {
    const { kinds, threads, addresses, readValues, writeValues } = columns;
    const { predecessors, readers, rivals, keeps } = this;
    this.all = this.stores = this.initialReaders = 0;
    for (let id = 0; id < length; id++) {
      if (kinds[id] !== FENCE && !(kinds[id] & RMW)) return false;
      readers[id] = 0;
      this.all |= 1 << id;
      if (kinds[id] & WRITE) this.stores |= 1 << id;
    }
    for (let id = 0; id < length; id++) {
      let [before, loads, source, ownStore] = [0, 0, NONE, NONE];
      let sourceCount = readValues[id] === 0 ? 1 : 0;
      for (let other = 0; other < length; other++) {
        const sameAddress = addresses[other] === addresses[id];
        const isEarlier = other < id && threads[other] === threads[id];
        if (isEarlier && keeps[pairOf(kinds[other], kinds[id], sameAddress)]) before |= 1 << other;
        if (!sameAddress) continue;
        if (kinds[other] & READ && other !== id) loads |= 1 << other;
        if (!(kinds[other] & WRITE)) continue;
        if (isEarlier) ownStore = other;
        if (writeValues[other] !== readValues[id]) continue;
        source = other;
        sourceCount++;
      }
      if (kinds[id] & READ) {
        if (sourceCount !== 1) return false;
        if (source === NONE) this.initialReaders |= 1 << id;
        else readers[source] |= 1 << id;
        const isForwarded = this.model.forwarding && source === ownStore;
        if (!isForwarded && source !== NONE) before |= 1 << source;
        if (!isForwarded && ownStore !== NONE) before |= 1 << ownStore;
      }
      predecessors[id] = before;
      rivals[id] = loads;
    }
    return true;
  }

  /** `served` has the loads whose value has reached memory. No store may replace it before them. */
  private canFinish(done: number, served: number): boolean {
    const { predecessors, deadEnds } = this;
    for (let before = ~done; before !== done; ) {
      before = done;
      for (let left = this.all & ~this.stores & ~done; left !== 0; left &= left - 1) {
        if ((predecessors[lowestOf(left)] & ~done) === 0) done |= left & -left;
      }
    }
    if (done === this.all) return true;
    if (deadEnds.has(done) || deadEnds.size > MOST_DEAD_ENDS) return false;
    for (let left = this.stores & ~done; left !== 0; left &= left - 1) {
      const store = lowestOf(left);
      const waitsFor = predecessors[store] | (this.rivals[store] & served);
      if ((waitsFor & ~done) === 0 && this.canFinish(done | (1 << store), served | this.readers[store])) return true;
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
