// Numbers that were chosen by measurement. None of them can change a verdict: they trade time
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
} as const;

/** How much work a task does between two pauses. Each comes to a millisecond or less. */
export const SLICES = {
  /** How long a check keeps the event loop to itself. It decides only when timers get a turn. */
  turnMs: 25,
  /** Steps of a learning search. */
  searchSteps: 1 << 14,
  /** Nodes of a topological sort, or accesses in a scan of lanes. */
  scannedNodes: 1 << 16,
  /** Nodes and edges that DBCOP or CCM walks over. */
  walkedEdges: 1 << 17,
  /** Cells of vector clocks that are joined. */
  clockCells: 1 << 20,
  /** Nodes that are each compared with every lane of their address. */
  comparedNodes: 1 << 12,
  /** Blocks or nodes that are narrowed, or put into a solver's formula. */
  encodedNodes: 1 << 10,
} as const;
