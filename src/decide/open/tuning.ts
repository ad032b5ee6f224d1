// Numbers that were chosen by measurement. None of them can change a verdict.

/** A step of the search is one look at a node. */
export const OPEN = {
  /** The steps that the search may take for each node on the way to a new record. */
  fairSteps: 256,
  /** How many steps it may fall behind that pace in its first turn. */
  patience: { fixed: 2_000_000, perNode: 4 },
  /** The steps that it counts for each end of each way out of a fault. */
  stepsPerWayEnd: 4,
  /** At first it moves no node past more than this many points for each thread. */
  horizonPerThread: 32,
  /** How that horizon grows for a search that stays at the front. For the others it doubles. */
  smallHorizonGrowth: 1.3,
  /** After this many nodes of progress, what it has learned is of no more use. */
  nodesBetweenFreshStarts: 1 << 14,
  /** It forgets a clause that has not been broken for this many conflicts. */
  clauseLife: 10_000,
  /** The sweeps that look for a stale load. Race-free programs take two. */
  mostSweeps: 8,
  /** How many nodes after a load are searched for a store that must follow it. */
  successorReach: 4000,
  /** Up to this many cells of clocks, a log with open atomics is narrowed before it is mended. */
  earlyNarrowingCells: 4_000_000,
  /** Past this many cells of clocks, another round of narrowing must be earned by fixing reads. */
  freeNarrowingCells: 500_000,
  /** Narrowing a larger problem that is refuted already is not worth a more telling violation. */
  mostNodesToRefuteTwice: 2000,
  /** The states that are visited between two pauses. */
  statesInSlice: 1 << 10,
  /** Z3 joins in once the searches have had this many turns each. */
  turnsBeforeSolver: 4,
} as const;

/** The guess at when the stores of a log left their buffers. */
export const BUFFERS = {
  /** The units of time between two lines, which is how many stores in a row can leave there. */
  ticksPerLine: 32,
  /** The sizes of store buffer that are assumed in turn... */
  depths: [Infinity, 8, 16, 32, 64],
  /** ...and the rounds of going back for one read after which the next is. */
  roundsPerDepth: 4,
  /** How many of the stores logged before a read, to its address, are likely to be its source... */
  storesInSight: 32,
  /** ...and how many before those are tried when none of them will do. */
  storesBeyond: 512,
  /** The deadlines that one read may move. Stores in a ring would chase each other for long. */
  mostMoves: 64,
  /** It can go back at least half this many lines. A power of two. */
  linesKept: 4096,
  /** The rounds of going back for one read, which grow where they help... */
  rounds: { first: 64, most: 300 },
  /** ...how far back each may start... */
  linesBack: { fixed: 200, perRound: 10 },
  /** ...and how often it may jump. */
  jumps: { fixed: 32, perRound: 2 },
  /** The changes of deadlines that it may undo in all. Each read given up halves the rate. */
  waste: { fixed: 1 << 19, firstPerLine: 4096, leastPerLine: 256 },
} as const;

/** Past these, a check goes on without the method in question. A cell is four bytes. */
export const OPEN_LIMITS = {
  /** The states that the search over repeated values remembers: two thirds of 512 MiB. */
  rememberedStates: 22_000_000,
  /** The clauses over repeated values that keep what they were learned from. */
  clausesWithPremises: 100_000,
  /** The vector clocks that look for a stale load. */
  sureClockCells: 2 ** 26,
  /** Narrowing's table of the stores that each read can still return... */
  candidateCells: 2 ** 25,
  /** ...and the pairs of lanes that it compares to fill it. */
  candidateLanePairs: 2 ** 29,
} as const;
