// Numbers that were chosen by measurement. None of them can change a verdict.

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
