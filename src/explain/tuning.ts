// Numbers that were chosen by measurement. None of them can change a verdict.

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
