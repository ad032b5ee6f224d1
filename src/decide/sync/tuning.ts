// Numbers that were chosen by measurement. None of them can change a verdict.

export const SYNC = {
  /** The most cells in the vector clocks of locks, barriers and signals. A cell is four bytes. */
  mostClockCells: 2 ** 27,
} as const;
