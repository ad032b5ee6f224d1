// Numbers that were chosen by measurement. None of them can change a verdict. Distances are in
// lines of the log, and a step is one look at a line.

export const LOG = {
  /** A shorter history is left to the exact methods, which need no help with it. */
  leastOperations: 128,
  /** In a longer one, the lines around a stall are decided before any access is cut. */
  mostOperationsToCutFirst: 100_000,
  /** How many operations are run to compare the orders that a log offers. */
  sampleLength: 1 << 15,
  /** Times take the place of the lines only if they leave less than this share of the misses. */
  timesAdvantage: 0.8,
  /** A file whose thread changes no more often than this for each thread is grouped by thread. */
  groupedSwitches: 2,

  /** How far ahead loads are looked at, and run where that harms nobody. */
  sight: { fixed: 128, perThread: 16 },
  /** How far ahead any other line may run at first. It should be just above the log's disorder. */
  lead: { fixed: 16, perThread: 1.5 },
  /** How far ahead a store that nobody loads is run, to get it out of the way. */
  rivalsPerThread: 2,
  /** A store that nothing has asked for is run once it is this many sights old. */
  mostLag: 8,
  /** A scan of one word takes in this many loads beyond the sight, and this many accesses in all. */
  farLoads: 3,
  longestScan: 256,
  /** How many stores of a value that have run are thought of as the source of a load. */
  pastSuppliers: 4,
  /** A store is not thought of if another gives this many more of the load's bytes. */
  bytesBeyondChance: 2,

  /** Two lines may swap if they are up to this many sights apart. */
  sightsOfWay: 3,
  /** It starts afresh after this many conflicts in one place, or at a clause of this many ways... */
  conflictsInRound: 20,
  longestClause: 100,
  /** ...from up to this many leads back, and with choices blurred by this share of the lead. */
  leadsBack: 2,
  blur: 0.3,
  /** The lead then changes at random by up to this factor, and grows by it if it was too short. */
  leadChange: 1.3,
  /** Where no order is found with a lead of this many sights, the log is given up. */
  mostLead: 16,
  /** Every so many rounds, it also counts on stores that fit a load only in part. */
  roundsBetweenThorough: 4,
  /** After this many lines, what it has learned is of no more use. */
  clauseLife: 1 << 14,

  /** The steps that it may take for each line on the way to a new record. */
  fairSteps: { fixed: 100, perThread: 30 },
  /** How far it may fall behind that pace, for each thread and each line that it has got past... */
  patience: 20,
  /** ...counting this many more. */
  linesOfTrust: 20_000,
  /** A later turn that gets this much further earns another at once. */
  linesOfProgress: 1000,
  /** With more dead ends than this on the way, a stall is more likely its own fault than the log's. */
  roughConflicts: { fixed: 20, perLine: 1 / 200 },
  /** The steps between two pauses. */
  stepsOfSlice: 1 << 16,

  /** The lines on each side of a stall that are decided first. That doubles... */
  firstReach: 32,
  /** ...while the log is this many times as long, and the stretch has at most so many operations. */
  stretchesInLog: 8,
  longestStretch: 8000,
  /** The pauses that they may take in all, and one more for so many lines. */
  slicesOfStretches: { perLine: 1 / 150, most: 200 },
  linesForSlice: 400,
  /** The clocks of one cell take at most so many numbers and sweeps. */
  mostClockCells: 2 ** 24,
  mostSweeps: 12,
  /** The shared words are decided by themselves if there are more private ones than this... */
  privateWords: { fixed: 256, perSharedWord: 2 },
  /** ...within this many pauses. */
  slicesOfSharedWords: 2000,
} as const;
