import { NONE } from "../../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../../history/kinds.js";
import { orderByResponseTimes } from "../lowering/response-times.js";
import { FENCE_ORDER, PROGRAM_ORDER, READS_FROM } from "../../engine/graph.js";
import { EventNodes } from "../lowering/event-nodes.js";
import { wholeEvents } from "../lowering/events.js";
import type { PowBuilder } from "./builder.js";

/**
 * The fixed part of the order of operations. It differs from WMO's in two ways: a load follows its
 * store even within a thread, and an atomic is a load, under its id, and then a store.
 */
export class OperationOrder {
  /** By id: the node at which an operation stores, or else its own. */
  private readonly lastNodes: Int32Array;
  // Ids, by address. Entries of other threads are ignored.
  private readonly lastLoad: Int32Array;
  private readonly lastStore: Int32Array;
  private readonly nodes: EventNodes;

  constructor(private readonly builder: PowBuilder) {
    const { kinds, addressNames } = builder.history.columns;
    this.lastNodes = new Int32Array(kinds.length);
    for (let id = 0; id < kinds.length; id++) {
      this.lastNodes[id] = kinds[id] === RMW ? builder.addNodeFor(id) : id;
    }
    this.nodes = new EventNodes(builder, wholeEvents(builder.history, false));
    this.lastLoad = new Int32Array(addressNames.length).fill(NONE);
    this.lastStore = this.lastLoad.slice();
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
      while (unfenced < position) edges.add(this.lastNodes[thread[unfenced++]], id, FENCE_ORDER);
      fence = id;
    }
    orderByResponseTimes(this.nodes, thread);
  }

  private addAccess(id: number, fence: number): void {
    const { lastNodes, lastLoad, lastStore } = this;
    const { edges, history, sources } = this.builder;
    const { kinds, addresses, threads } = history.columns;
    const address = addresses[id];
    const load = lastLoad[address];
    if (load > fence && threads[load] === threads[id]) edges.add(load, id, PROGRAM_ORDER);
    else edges.add(fence, id, FENCE_ORDER);
    if (kinds[id] & READ) {
      if (sources.ofRead[id] >= 0) edges.add(lastNodes[sources.ofRead[id]], id, READS_FROM);
      lastLoad[address] = id;
    }
    if (kinds[id] === RMW) edges.add(id, lastNodes[id], PROGRAM_ORDER);
    if (kinds[id] & WRITE) {
      const store = lastStore[address];
      if (store > fence && threads[store] === threads[id]) {
        edges.add(lastNodes[store], lastNodes[id], PROGRAM_ORDER);
      }
      lastStore[address] = id;
    }
  }
}
