import { INITIAL, NONE, type History } from "../history/history.js";
import { READ, RMW, WRITE } from "../history/kinds.js";
import { groupByKey, grown, membersOf } from "../runtime/arrays.js";
import { EdgeList, FINAL_VALUE, OVERWRITTEN_BY } from "./graph.js";
import type { OrderingProblem } from "./problem.js";
import type { Sources } from "./sources.js";

/** What a model writes its order into. */
export class ProblemBuilder {
  readonly edges: EdgeList;
  private size: number;

  constructor(
    readonly history: History,
    readonly sources: Sources,
  ) {
    this.size = history.length;
    this.edges = new EdgeList(2 * history.length);
  }

  /** A node that does nothing. It orders m nodes before n others with m + n edges. */
  addJunction(): number {
    return this.size++;
  }

  /** The ids of each thread, in program order. */
  *threads(): Generator<Int32Array> {
    const { threads, threadIds } = this.history.columns;
    const groups = groupByKey(threads, threadIds.length);
    for (let thread = 0; thread < threadIds.length; thread++) yield membersOf(groups, thread);
  }

  /**
   * Adds what atomics and final values demand in every model. `storesInOrder` says which stores of
   * one thread the model has ordered.
   */
  build(storesInOrder: "all" | "same-address"): OrderingProblem {
    const { kinds, addresses, addressNames, threads, threadIds } = this.history.columns;
    if (kinds.includes(RMW)) this.putAtomicsAfterOtherReads();
    if (this.sources.ofFinal.size > 0) this.putFinalWritesLast();
    const chains = new Int32Array(this.size).fill(NONE);
    const chainCount =
      storesInOrder === "all" ? this.chainByThread(chains) : this.chainByAddress(chains);
    return {
      size: this.size,
      addressCount: addressNames.length,
      addresses: this.padded(addresses),
      sources: this.padded(this.sources.ofRead),
      chains,
      chainCount,
      order: this.edges.toGraph(this.size),
      threads,
      threadCount: threadIds.length,
    };
  }

  private putAtomicsAfterOtherReads(): void {
    const { kinds, addresses, addressNames } = this.history.columns;
    const { ofRead } = this.sources;
    const valueRead = (id: number): number =>
      ofRead[id] === INITIAL ? kinds.length + addresses[id] : ofRead[id];
    const replacedBy = new Int32Array(kinds.length + addressNames.length).fill(NONE);
    for (let id = 0; id < kinds.length; id++) {
      if (kinds[id] === RMW && ofRead[id] !== NONE) replacedBy[valueRead(id)] = id;
    }
    for (let id = 0; id < kinds.length; id++) {
      const atomic = kinds[id] & READ && ofRead[id] !== NONE ? replacedBy[valueRead(id)] : NONE;
      if (atomic === NONE || atomic === id) continue;
      this.edges.add(id, atomic, OVERWRITTEN_BY);
      if (kinds[id] === RMW) this.edges.add(atomic, id, OVERWRITTEN_BY);
    }
  }

  private putFinalWritesLast(): void {
    const { kinds, addresses } = this.history.columns;
    for (let id = 0; id < kinds.length; id++) {
      const last = kinds[id] & WRITE ? this.sources.ofFinal.get(addresses[id]) : undefined;
      if (last === undefined || last === id) continue;
      // No store can precede the initial value, which a loop expresses.
      this.edges.add(id, last === INITIAL ? id : last, FINAL_VALUE);
    }
  }

  private padded(column: Int32Array): Int32Array {
    return column.length === this.size ? column : grown(column, this.size, NONE);
  }

  private chainByThread(chains: Int32Array): number {
    const { kinds, threads, threadIds } = this.history.columns;
    for (let id = 0; id < kinds.length; id++) if (kinds[id] & WRITE) chains[id] = threads[id];
    return threadIds.length;
  }

  private chainByAddress(chains: Int32Array): number {
    const { kinds, addresses, addressNames } = this.history.columns;
    const chainOfAddress = new Int32Array(addressNames.length).fill(NONE);
    let chainCount = 0;
    for (const thread of this.threads()) {
      const firstChain = chainCount;
      for (let position = 0; position < thread.length; position++) {
        const id = thread[position];
        if (!(kinds[id] & WRITE)) continue;
        const address = addresses[id];
        if (chainOfAddress[address] < firstChain) chainOfAddress[address] = chainCount++;
        chains[id] = chainOfAddress[address];
      }
    }
    return chainCount;
  }
}
