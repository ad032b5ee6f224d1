// Every number that was chosen by measurement. None of them can change a verdict: they trade time
// against memory, or decide where a check gives up and says `unknown`. A cell is four bytes.

/** The learning search. A step is one look at a node, or at four learned facts. */
export const SEARCH = {
  /** How many of the latest edges into a point a new one is compared with, to leave out a repeat. */
  repeatedEdgeReach: 16,
  /** The steps that a tactic may take for each node in the first round. A good one takes 2 or 3. */
  fairSteps: 4,
  /** A tactic loses its turn once it is this many nodes behind a fair pace... */
  leastPatienceInNodes: 512,
  /** ...and this share of all nodes besides. */
  patienceShare: 1 / 256,
  /** A new tactic first takes back this share of its patience, in nodes. */
  rewindShare: 1 / 4,
  /** The last tactics are made only once this many steps are wasted for each node of the problem. */
  wasteBeforeReserves: [1 / 16, 1 / 16, 1 / 2],
  /** With more chains than this for each thread, the first plan counts all of program order. */
  manyChainsPerThread: 128,
  /** A file is in the order of time if reads follow their writes this many times as often as not. */
  logForwardRatio: 16,
  /** That test gives up once the reads that precede their writes lead by this many. */
  logBackwardLead: 1000,
  /** How many of the writes planned before it, to its address, a write lets go first. */
  rivals: 4,
  /** A tactic gets this share of the usual patience once another has got further. */
  rivalPatience: 1 / 8,
  /** The most nodes that a new tactic takes back, for the square root of the price of a node. */
  mostRewind: 500,
  /** Springs settle for as many rounds as this many nodes come to, within the bounds. */
  springRounds: { nodes: 12_000_000, least: 12, most: 30 },
  /** Ties each operation loosely to where it was, so that a strand without reads has a solution. */
  springInertia: 1e-4,
  /** The share of its move that an operation makes in a round. Strands that move at once overshoot. */
  springDamping: 0.7,
  /** How much more springs take the pace of a thread to vary than it would by chance. */
  burstiness: 8,
  /** A plan takes no thread to be more than this many times slower than the longest. */
  slowestPace: 64,
  /** The most units of time in a plan. It is sorted by counting, which takes a cell for each. */
  longestTime: 2 ** 25,
} as const;

export const SATURATION = {
  /** Vector clocks cover at least this many chains at a time... */
  clockWidth: 32,
  /** ...and more while they fit in this many cells. */
  freeClockCells: 2 ** 25,
  /** Through how many edges of a cycle a shorter one is looked for. */
  cyclesTried: 8,
} as const;

export const KERNEL = {
  /** Pairs that are reversed together lie this share of the witness apart, as neighbours clash. */
  spacingShare: 1 / 200,
} as const;

/** DBCOP's table of visited frontiers. */
export const DBCOP = {
  /** It is split by this many bits of a hash, so that growing never takes twice the memory. */
  shardBits: 6,
  /** The slots that a shard starts with. */
  firstSlots: 8,
  /** The share of its slots that a shard fills before it doubles. */
  mostLoad: 0.75,
} as const;

/** The check of tiny histories gives way to the engine after this many dead ends. */
export const TINY = { deadEnds: 256 } as const;

export const POW = {
  /** Below this many operations, searching outright costs less than guessing the fences' order. */
  leastOperationsForGuesses: 64,
  /** WMO can be far harder than POW, so its advice may take this many slices of work... */
  adviceSlices: 10_000,
  /** ...and this many more for each operation. */
  adviceSlicesPerOperation: 1 / 5,
  /** Where values repeat there is little hope without the advice, so it gets this many instead. */
  adviceSlicesForSources: 30_000,
  /** What trying one choice of sources costs besides the history's operations. */
  workOfTrial: 100,
} as const;

/** Checks of a trace that is still being written. Sizes are in operations. */
export const LIVE = {
  /** With a window, a trace up to this long is still checked in one piece. */
  wholeOperations: 2 ** 18,
  /** A longer one is checked whenever this many more have come, or eight windows if that is more. */
  roundOperations: 2 ** 17,
  /** Operations stay open until this many more than two windows have followed them. */
  lookAhead: 2048,
  /** Settled ones are remembered for this many more than two windows, to explain a violation. */
  lookBack: 2 ** 13,
  /** The verdict is unknown once this many more than eight windows cannot be settled. */
  mostUnsettled: 2 ** 19,
  /** What is kept on each side of a race that no load has decided, to order it anew. */
  racePadding: 256,
  /** How many are kept around all such races together. */
  raceOperations: 2 ** 20,
  /** The accesses after such a race that are asked which store has won. */
  accessesAfterRace: 64,
  /** Ordering it anew gets this many times the follower's first patience. */
  patienceForRaces: 4,
  /** A coarse window has this many strides. It also orders operations up to one stride closer. */
  stridesInWindow: 8,
  /** Without a window, the recent loads that an early check holds back once values repeat. */
  heldBack: 2 ** 12,
  /** An early check comes once the input has kept us waiting as long as the last one took, or this... */
  leastIdleMs: 50,
  /** ...or, if it never does, after this long and so many times the last one's cost. */
  busyMs: 1000,
  busyFactor: 8,
  /** An early check gives up after this long, and this much more for each operation. */
  earlyMs: 2000,
  earlyMsPerOperation: 1 / 100,
} as const;

/** Cores and outlines. Work is counted in operations checked. */
export const EXPLAIN = {
  /** What a check counts as, besides its operations. */
  workOfCheck: 40,
  /** A search pauses after each slice of its steps. Those of a search for sources are longer. */
  workOfPause: { uniqueValues: 100, repeatedValues: 1500 },
  /** The pauses of a search that meets no dead end: a few, and one for each so many operations. */
  freePauses: { fixed: 8, operationsForEach: 4000 },
  /** The work on a core where other traces wait: a few seconds, and a few passes over a long one. */
  briefWork: { fixed: 1_000_000, perOperation: 4 },
  /** The work on a core for which an outline can stand in: under a second. */
  outlinedWork: 40_000,
  /** The work on excerpts that repeated values make large. An outline needs only a suspect. */
  sprawlingWork: { withSuspect: 2000, without: 30_000 },
  /** The work on a suspect, and again on the context of a core, besides two checks of the trace. */
  contextWork: 100_000,
  /** After more conflicts than this, a long trace is not checked again with unknown memory. */
  mostConflictsToCheckAgain: 1000,
  /** Shrinking gets this share of a timeout, and leaves the rest to the proof. */
  shrinkingShare: 0.75,
  /** Up to this size, each part is tried by itself in the end, whatever is known of it. */
  fewParts: 64,
  /** With more parts than this and repeated values, checks are slow and a proof is out of reach. */
  manyParts: 300,
  /** A larger core is outlined, unless its proof is one cycle. */
  readableCore: 20,
  /** The fences, atomics and marked accesses that an outline looks at beside a named operation. */
  orderingNeighbours: 3,
} as const;

/** The search for a proof. Its effort is counted in the words of `Reachability`. */
export const PROVER = {
  /** Tens of seconds, a few, and under one. A proof that takes more would be too long to read. */
  effort: { thorough: 5e9, brief: 5e8, outlined: 4e7 },
  /** The effort for a proof that is unlikely to exist or to be shown. */
  slightEffort: 1e7,
  /** About a second's search, since `verify` cannot be interrupted. */
  effortInVerify: 3e8,
  /** What looking at one fact in a search for a path counts as. */
  workOfFact: 32,
  /** How deep cases may lie within cases. */
  mostNestedCases: 200,
  /** The open questions that are compared to choose the next case split. */
  mostQuestionsWeighed: 256,
  /** Above this size, a core is mostly a chain of atomics, of which a proof needs only the end. */
  smallCore: 256,
  /** The cycles of which the shortest is taken. */
  cyclesTried: 32,
} as const;

/** Past these a check says `unknown`, or goes on without the method in question. */
export const LIMITS = {
  /** Facts in the clauses of the learning search: one gigabyte of them. */
  learnedFacts: 2 ** 26 - 2 ** 20,
  /** Premises that it remembers to name a violation's operations, and more for each node. */
  premises: { fixed: 2 ** 22, perNode: 4 },
  /** DBCOP's table of visited frontiers. */
  visitedBytes: 512 * 2 ** 20,
  /** One band of the vector clocks of saturation. */
  clockCells: 2 ** 28,
  /** Each of the kernel's two tables of bounds. */
  kernelCells: 2 ** 26,
  /** Nodes in a solver's formula. */
  solverNodes: 1_000_000,
  /** Variables in a solver's formula. */
  solverChoices: 250_000,
  /** Nodes times chains, which is the work of finding the open pairs for a solver. */
  solverClockCells: 2 ** 29,
  /** The table of which blocks precede which, from which those pairs are read. */
  solverTableCells: 2 ** 25,
  /** The vector clocks of locks, barriers and signals. */
  syncClockCells: 2 ** 27,
  /** The states that the search over repeated values remembers: two thirds of 512 MiB. */
  rememberedStates: 22_000_000,
  /** The clauses over repeated values that keep what they were learned from. */
  clausesWithPremises: 100_000,
  /** The vector clocks that look for a stale load. */
  staleLoadCells: 2 ** 26,
  /** Narrowing's table of the stores that each read can still return... */
  windowCells: 2 ** 25,
  /** ...and the pairs of lanes that it compares to fill it. */
  windowLanePairs: 2 ** 29,
  /** Operations in all the histories that `pow` solves while it chooses sources. */
  powSourceWork: 5_000_000,
} as const;

/** How much work a task does between two pauses. Each comes to a millisecond or less. */
export const SLICES = {
  /** How long a check keeps the event loop to itself. It decides only when timers get a turn. */
  turnMs: 25,
  /** Steps of a learning search. */
  searchSteps: 1 << 14,
  /** Nodes of a topological sort, or accesses in a scan of lanes. */
  scannedNodes: 1 << 16,
  /** Events that get their edges. */
  loweredEvents: 1 << 15,
  /** Nodes and edges that DBCOP or CCM walks over. */
  walkedEdges: 1 << 17,
  /** Cells of vector clocks that are joined. */
  clockCells: 1 << 20,
  /** Nodes that are each compared with every lane of their address. */
  comparedNodes: 1 << 12,
  /** States of the search over repeated values. */
  visitedStates: 1 << 10,
  /** Blocks or nodes that are narrowed, or put into a solver's formula. */
  encodedNodes: 1 << 10,
  /** Branches of an exploration. */
  exploredBranches: 64,
} as const;
