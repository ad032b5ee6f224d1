// Numbers that were chosen by measurement. None of them can change a verdict.

/** The check of tiny histories gives way to the engine after this many dead ends. */
export const TINY = { deadEnds: 256 } as const;

export const LOWERING = {
  /** Events that get their edges between two pauses. */
  eventsInSlice: 1 << 15,
  /** A coarse window has this many strides. It also orders operations up to one stride closer. */
  stridesInWindow: 8,
} as const;
