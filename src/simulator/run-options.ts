export const CORE_NAMES = ["sc", "tso", "pso", "weak"] as const;
export const GREEDY_NAMES = ["history", "write-buffer"] as const;
export type CoreName = (typeof CORE_NAMES)[number];
export type GreedyName = (typeof GREEDY_NAMES)[number];

/** The options of a run, apart from its protocol. */
export interface RunOptions {
  /**
   * By default the first that the protocol supports: `sc` for the coherent ones. Each core has the
   * model of its name, but for `weak`, whose traces pass `rvwmo` and `armv8`.
   */
  core?: CoreName;
  /** One of the protocol's faults. */
  fault?: string;
  /** A variant of Greedy Coherence, for the `tso` core. */
  greedy?: GreedyName;
  /** 4 by default. */
  threads?: number;
  /** For each thread: 50 by default. */
  ops?: number;
  /** How many words the threads share: 8 by default. */
  locations?: number;
  /** The percentage of plain accesses that are stores: 50 by default. */
  stores?: number;
  /** The percentage of operations that are fences: 0 by default. */
  fences?: number;
  /** The percentage of operations that are atomic swaps: 0 by default. */
  atomics?: number;
  /** The capacity of each cache: 4 by default. */
  cacheLines?: number;
  /** 2 by default. */
  lineWords?: number;
  /** The most cycles that a message takes, unless it meets congestion: 10 by default. */
  delay?: number;
  /** The percentage of messages that meet congestion: 10 by default. */
  congestion?: number;
  /** The most cycles that those take: 100 by default. */
  congestedDelay?: number;
  /** The seed also draws the sizes, the mix and the delays that are not given. */
  swarm?: boolean;
  /** Checks a table protocol's invariants after every transition. */
  invariants?: boolean;
  /** After the run, this many loads are given the value of another store nearby. */
  redirect?: number;
  /** Records the cycles of each request and response. */
  timestamps?: boolean;
  /** 1 by default. */
  seed?: number;
}
