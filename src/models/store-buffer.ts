import { NONE, type History } from "../history/history.js";
import { FENCE, READ, WRITE } from "../history/kinds.js";
import { ProblemBuilder } from "../problem/builder.js";
import { FENCE_ORDER, PROGRAM_ORDER, READS_FROM } from "../problem/graph.js";
import type { OrderingProblem } from "../problem/problem.js";
import type { Sources } from "../problem/sources.js";
import { MEMORY_OPERATIONS, type OrderModel } from "./model.js";

/** Which later operations of its thread an operation stays ahead of. */
type Scope = "all" | "same-address";

/**
 * A model in which a store waits in a buffer, from which its own thread can load it early. A
 * fence keeps its place among all the operations of its thread. A read-modify-write is both a load
 * and a store.
 */
export interface KeptOrder {
  /** The later loads and stores that a load precedes. */
  loadBefore: Scope;
  /** The later stores that a store precedes. */
  storeBeforeStores: Scope;
  /** Any further order within one thread, given its ids. */
  also?(builder: ProblemBuilder, thread: Int32Array): void;
}

export function storeBufferModel(kept: KeptOrder): OrderModel {
  return {
    operations: MEMORY_OPERATIONS,
    takesRepeatedValues: true,
    problem(history: History, sources: Sources): OrderingProblem {
      const builder = new ProblemBuilder(history, sources);
      const order = new ThreadOrder(builder, kept);
      for (const thread of builder.threads()) {
        order.add(thread);
        kept.also?.(builder, thread);
      }
      return builder.build(kept.storeBeforeStores);
    },
  };
}

/** Adds only edges that others do not imply, a few for each operation. */
class ThreadOrder {
  // By address; a scope of "all" files everything under 0. Entries of other threads are ignored.
  private readonly lastLoad: Int32Array;
  private readonly lastStore: Int32Array;
  private readonly lastStoreToAddress: Int32Array;
  /** 1 for the operations that something before the next fence follows already. */
  private readonly followed: Uint8Array;

  constructor(
    private readonly builder: ProblemBuilder,
    private readonly kept: KeptOrder,
  ) {
    const { length, columns } = builder.history;
    this.lastLoad = new Int32Array(columns.addressNames.length).fill(NONE);
    this.lastStore = this.lastLoad.slice();
    this.lastStoreToAddress = this.lastLoad.slice();
    this.followed = new Uint8Array(length);
  }

  add(thread: Int32Array): void {
    const { edges, history } = this.builder;
    let fence = NONE;
    let unfenced = 0;
    for (let position = 0; position < thread.length; position++) {
      const id = thread[position];
      if (history.columns.kinds[id] !== FENCE) {
        this.addAccess(id, fence);
        continue;
      }
      for (; unfenced < position; unfenced++) {
        if (this.followed[thread[unfenced]] === 0) edges.add(thread[unfenced], id, FENCE_ORDER);
      }
      fence = id;
    }
  }

  private addAccess(id: number, fence: number): void {
    const { edges, history, sources } = this.builder;
    const kind = history.columns.kinds[id];
    const address = history.columns.addresses[id];
    const loadScope = this.kept.loadBefore === "all" ? 0 : address;
    const storeScope = this.kept.storeBeforeStores === "all" ? 0 : address;
    let followsFence = this.follow(this.lastLoad[loadScope], id, fence);
    if (kind & READ) {
      // A load passes its thread's last store to the address only by taking that store's value.
      const source = sources.ofRead[id];
      const buffered = this.lastStoreToAddress[address];
      if (source !== NONE && !(source === buffered && this.sameThread(buffered, id))) {
        edges.add(source, id, READS_FROM);
        followsFence = this.follow(buffered, id, fence) || followsFence;
      }
      this.lastLoad[loadScope] = id;
    }
    if (kind & WRITE) {
      followsFence = this.follow(this.lastStore[storeScope], id, fence) || followsFence;
      this.lastStore[storeScope] = this.lastStoreToAddress[address] = id;
    }
    if (!followsFence) edges.add(fence, id, FENCE_ORDER);
  }

  /** Orders `id` after `earlier` if that is of its thread and past the fence. */
  private follow(earlier: number, id: number, fence: number): boolean {
    if (earlier <= fence || !this.sameThread(earlier, id)) return false;
    this.builder.edges.add(earlier, id, PROGRAM_ORDER);
    this.followed[earlier] = 1;
    return true;
  }

  private sameThread(first: number, second: number): boolean {
    const { threads } = this.builder.history.columns;
    return threads[first] === threads[second];
  }
}
