// Numbers that were chosen by measurement. None of them can change a verdict.

export const EXPLORE = {
  /** The branches between two pauses, which come to a millisecond or less. */
  branchesInSlice: 64,
} as const;
