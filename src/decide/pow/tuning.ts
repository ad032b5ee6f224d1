// Numbers that were chosen by measurement. None of them can change a verdict.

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
  /** Operations in all the histories that `pow` solves while it chooses sources. */
  mostSourceWork: 5_000_000,
} as const;
