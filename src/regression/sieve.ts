// Picks runs of the simulator by their verdict. The simulator itself knows nothing of the checker.
import { check } from "../api/check.js";
import { withCommas } from "../base/wording.js";
import { oneOf } from "../history/choices.js";
import { InputError } from "../history/input-error.js";
import type { SimulateOptions } from "../simulator/options.js";
import type { Simulation } from "../simulator/simulate.js";

export const VALIDITIES = ["valid", "invalid"] as const;
type Validity = (typeof VALIDITIES)[number];

const VERDICTS = { valid: "consistent", invalid: "inconsistent" };
const REMEDIES = {
  valid: "try shorter runs, or no fault and fewer redirected loads",
  invalid: "try more threads and operations, fewer locations, or more redirected loads",
};
const MOST_MISSES_IN_A_ROW = 1000;

export class Sieve {
  private readonly only: Validity;
  private misses = 0;

  constructor(only: string) {
    this.only = oneOf("sort of trace", only, VALIDITIES);
  }

  /** A sound protocol makes no invalid trace by itself, so by default one load is redirected. */
  redirectFor({ fault, redirect }: { fault?: string; redirect?: number }): number | undefined {
    return redirect ?? (this.only === "invalid" && fault === undefined ? 1 : undefined);
  }

  /** Judges a run under its own model. Throws InputError once it seems that none will do. */
  async keeps({ history, model }: Simulation): Promise<boolean> {
    const isWanted = (await check(history, { model })).verdict === VERDICTS[this.only];
    this.misses = isWanted ? 0 : this.misses + 1;
    if (this.misses < MOST_MISSES_IN_A_ROW) return isWanted;
    const seeds = `${withCommas(this.misses)} seeds in a row`;
    throw new InputError(`${seeds} gave no ${this.only} ${model} trace; ${REMEDIES[this.only]}`);
  }
}

/** The valid or the invalid runs, of one seed after another from `options.seed`, without end. */
export async function* simulateOnly(
  only: Validity,
  options: SimulateOptions,
): AsyncGenerator<Simulation, never> {
  const { simulate } = await import("../simulator/simulate.js");
  const { toSettings } = await import("../simulator/options.js");
  const sieve = new Sieve(only);
  for (let { seed } = toSettings(options); ; seed++) {
    const simulation = simulate({ ...options, redirect: sieve.redirectFor(options), seed });
    if (await sieve.keeps(simulation)) yield simulation;
  }
}
