import { NONE, type History } from "../../history/history.js";
import { RMW, WRITE } from "../../history/kinds.js";
import { groupByKey, grown, IntList, membersOf } from "../../base/arrays.js";
import { EdgeList, PROGRAM_ORDER, READS_FROM, type Graph } from "../../engine/graph.js";
import { joinPoints } from "../../engine/points.js";
import type { OrderingProblem } from "../../engine/problem.js";
import type { Sources } from "../sources.js";
import { putAtomicsAfterOtherReads, putFinalWritesLast } from "./atomics-and-finals.js";
import { Pieces } from "./pieces.js";

/** What a model writes its order into. */
export class ProblemBuilder {
  readonly edges: EdgeList;
  private size: number;
  /** The node, address and source of each. */
  private readonly addedReads = new IntList(3);
  private changedSources: Int32Array | undefined;
  private keepsEverything = false;

  constructor(
    readonly history: History,
    readonly sources: Sources,
  ) {
    this.size = history.length;
    // Room that stays unused costs next to nothing, while growing copies every edge.
    this.edges = new EdgeList((history instanceof Pieces ? 4 : 2) * history.length);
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

  /** What ThreadOrder comes to when a model keeps everything: all of po and rf, as they are. */
  keepEverything(): void {
    this.keepsEverything = true;
  }

  /** A further read of a write. Only the edges that it is given order it. */
  addRead(address: number, source: number): number {
    const node = this.addJunction();
    this.addedReads.push(node);
    this.addedReads.push(address);
    this.addedReads.push(source);
    return node;
  }

  sourceOf(id: number): number {
    return (this.changedSources ?? this.sources.ofRead)[id];
  }

  /** Makes a store replace a value at once, as if it had loaded that. */
  setSource(store: number, source: number): void {
    (this.changedSources ??= this.sources.ofRead.slice())[store] = source;
  }

  /**
   * Adds what atomics and final values demand in every model. `storesInOrder` says which stores of
   * one thread the model has ordered.
   */
  build(storesInOrder: "all" | "same-address", joinsNext?: Uint8Array): OrderingProblem {
    const { size, edges } = this;
    const { kinds, addressNames, threads, threadIds } = this.history.columns;
    const chains = new Int32Array(size).fill(NONE, kinds.length);
    const chainCount =
      storesInOrder === "all" ? this.chainByThread(chains) : this.chainByAddress(chains);
    const addresses = this.padded(this.history.columns.addresses);
    const sources = this.padded(this.changedSources ?? this.sources.ofRead);
    for (let at = 0, reads = this.addedReads.items; at < this.addedReads.length; at += 3) {
      addresses[reads[at]] = reads[at + 1];
      sources[reads[at]] = reads[at + 2];
    }
    const accesses = { size, addressCount: addressNames.length, addresses, sources, chains };
    if (this.changedSources || kinds.includes(RMW)) putAtomicsAfterOtherReads(accesses, edges);
    putFinalWritesLast(accesses, this.sources.ofFinal, edges);
    if (joinsNext) joinPoints(edges, joinsNext);
    const order = this.keepsEverything ? this.graphWithEverything() : edges.toGraph(size);
    return {
      size,
      addressCount: addressNames.length,
      addresses,
      sources,
      chains,
      chainCount,
      order,
      threads,
      threadCount: threadIds.length,
      joinsNext,
    };
  }

  /** These edges come in the order of their nodes, so they need no list and no sorting. */
  private graphWithEverything(): Graph {
    const { size, edges, history } = this;
    const room = 2 * history.length + edges.length + 1;
    const graph = {
      start: new Int32Array(size + 1),
      from: new Int32Array(room),
      reasons: new Uint8Array(room),
    };
    this.writeEverything(graph, edges.length > 0 ? edges.toGraph(size) : undefined);
    const { start, from, reasons } = graph;
    return {
      start,
      from: from.subarray(0, start[size]),
      reasons: reasons.subarray(0, start[size]),
    };
  }

  private writeEverything({ start, from, reasons }: Graph, others: Graph | undefined): void {
    const { threads, threadIds } = this.history.columns;
    const { ofRead } = this.sources;
    const lastOfThread = new Int32Array(threadIds.length).fill(NONE);
    const [size, length] = [this.size, threads.length];
    for (let node = 0, edge = 0; node < size; node++) {
      if (node < length) {
        // The next edge overwrites one that leaves no node. A branch would mispredict half the time.
        const previous = lastOfThread[threads[node]];
        lastOfThread[threads[node]] = node;
        from[edge] = previous;
        reasons[edge] = PROGRAM_ORDER;
        edge += 1 + (previous >> 31);
        const source = (from[edge] = ofRead[node]);
        reasons[edge] = READS_FROM;
        edge += 1 + (source >> 31);
      }
      if (others !== undefined) {
        for (let other = others.start[node]; other < others.start[node + 1]; other++) {
          from[edge] = others.from[other];
          reasons[edge++] = others.reasons[other];
        }
      }
      start[node + 1] = edge;
    }
  }

  private padded(column: Int32Array): Int32Array {
    return column.length === this.size ? column : grown(column, this.size, NONE);
  }

  private chainByThread(chains: Int32Array): number {
    const { kinds, threads, threadIds } = this.history.columns;
    // The mask is all ones, which is NONE, for what does not write.
    for (let id = 0; id < kinds.length; id++)
      chains[id] = threads[id] | (((kinds[id] & WRITE) - 1) >> 31);
    return threadIds.length;
  }

  private chainByAddress(chains: Int32Array): number {
    const { addresses, addressNames } = this.history.columns;
    const chainOfAddress = new Int32Array(addressNames.length).fill(NONE);
    const threadCount = this.chainByThread(chains);
    const { start, members: stores } = groupByKey(chains, threadCount);
    let chainCount = 0;
    for (let thread = 0; thread < threadCount; thread++) {
      const firstChain = chainCount;
      for (let index = start[thread]; index < start[thread + 1]; index++) {
        const id = stores[index];
        const address = addresses[id];
        if (chainOfAddress[address] < firstChain) chainOfAddress[address] = chainCount++;
        chains[id] = chainOfAddress[address];
      }
    }
    return chainCount;
  }
}
