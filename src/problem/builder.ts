import { NONE, type History } from "../history/history.js";
import { WRITE } from "../history/kinds.js";
import { groupByKey, grown, membersOf } from "../runtime/arrays.js";
import { EdgeList } from "./graph.js";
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

  /** `storesInOrder` says which stores of one thread the model has ordered. */
  build(storesInOrder: "all" | "same-address"): OrderingProblem {
    const { addresses, addressNames } = this.history.columns;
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
    };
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
