import type { Edge, Stage } from "./result.js";
import type { Run } from "./run.js";
import type { Graph } from "./graph.js";

/**
 * What a model asks of the engine: a total order of the nodes that keeps every edge of `order`
 * and in which no write stands between another write to its address and one of that write's
 * reads. The initial value of an address is written before everything.
 *
 * A read comes after its source only if `order` says so, which is how store forwarding is stated.
 * A node that both reads and writes always has that edge, and one from each other read of its
 * source.
 */
export interface OrderingProblem {
  /** Nodes are the history's operations, by id, and then any junctions that the model added. */
  size: number;
  addressCount: number;
  /** The address that each node reads or writes. It means nothing for other nodes. */
  addresses: Int32Array;
  /** For each node that reads, the write it reads from or INITIAL. Otherwise NONE. */
  sources: Int32Array;
  /**
   * For each node that writes, its chain. Otherwise NONE. `order` already puts the writes of one
   * chain in ascending order; under SC and TSO a chain is a thread.
   */
  chains: Int32Array;
  chainCount: number;
  order: Graph;
  /** The thread of each operation, without the junctions. */
  threads: Int32Array;
  threadCount: number;
  /**
   * 1 where the next node runs at the same point, with nothing between: they are pieces of one wide
   * access. The edges are then as `joinPoints` leaves them. Absent when every node is a point.
   */
  joinsNext?: Uint8Array;
}

/** Evidence that a problem has no solution. */
export interface Refutation {
  /** The nodes it rests on, in any order. Empty when the stage cannot tell. */
  nodes: number[];
  /** Present when one cycle of forced edges is enough. */
  cycle?: Edge[];
}

export type Solution =
  { solved: true; order: Int32Array } | { solved: false; stage: Stage; refutation: Refutation };

/** Solves a problem or throws LimitReached. */
export type Strategy = (problem: OrderingProblem, run: Run) => Promise<Solution>;
