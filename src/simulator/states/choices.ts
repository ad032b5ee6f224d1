import { Random } from "../../base/random.js";
import { InputError } from "../../history/input-error.js";

/** Stands in for a run's random numbers. It follows a script, and then takes the first of all. */
export class Choices extends Random {
  /** The number of alternatives at each choice so far. */
  private readonly limits: number[] = [];

  constructor(private readonly script: readonly number[]) {
    super(0);
  }

  get made(): number[] {
    return this.limits.map((_, at) => this.script[at] ?? 0);
  }

  /** The script that comes next when all are tried in turn, if there is one. */
  get next(): number[] | undefined {
    const { made, limits } = this;
    const last = made.findLastIndex((choice, at) => choice + 1 < limits[at]);
    return last < 0 ? undefined : [...made.slice(0, last), made[last] + 1];
  }

  override below(limit: number): number {
    return this.script[this.limits.push(limit) - 1] ?? 0;
  }

  override chance(probability: number): boolean {
    return probability >= 1 || (probability > 0 && this.below(2) === 1);
  }

  override fraction(): number {
    // The constructor of Random draws some before this one has run.
    if (!this.limits) return 0;
    throw new InputError("an action draws a random fraction, and not all of those can be tried");
  }
}
