// Numbers that were chosen by measurement. None of them can change a verdict.

/** When `auto` turns from the search to saturation, and from there to a solver. */
export const AUTO = {
  /** What wSC saturation costs in steps of the search: once, for each node, and for each clock cell. */
  saturationSteps: { fixed: 20_000, perNode: 20, perCell: 4 },
  /** The search may waste this share of that cost before saturation is considered. */
  wasteBeforeSaturation: 1 / 4,
  /** The share where saturation is not cheap, and so starts with a few sweeps only. */
  wasteBeforeFirstSweeps: 1 / 32,
  /** The operations on each side of a thread's stall that are saturated first. It then doubles. */
  firstStallReach: 24,
  /** The share of that saturation's cost that the search wastes in one place before it. */
  wasteBeforeStallSaturation: 1 / 8,
  /** A part above this share of the problem is not worth saturating by itself. */
  largestStallShare: 1 / 32,
  /** The most sweeps of such a saturation. */
  stallSweeps: 4,
  /** The sweeps of a dear saturation after which the search gets another try. */
  firstSweeps: 2,
  /** A saturation this cheap, a few hundredths of a second, is worth a better explanation. */
  cheapSaturationSteps: 2_000_000,
  /** The conflicts without progress after which Z3 takes over: about as long as it takes to start. */
  conflictsInStall: 4000,
  /** A large problem gets this many more for each node, as Z3 is slow on those. */
  stallConflictsPerNode: 1 / 4,
} as const;
