/** A run that could not finish: the protocol deadlocked or reached a state that it has no rule for. */
export class SimulationError extends Error {
  override readonly name = "SimulationError";

  constructor(
    /** The message without the seed and the cycle. */
    readonly problem: string,
    readonly seed: number,
    readonly cycle: number,
  ) {
    super(`seed ${seed}, cycle ${cycle}: ${problem}`);
  }
}
