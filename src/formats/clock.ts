import type { HistoryBuilder } from "../history/builder.js";
import { NONE } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import type { Time } from "./literals.js";

/**
 * Turns the times of one trace into whole numbers in one unit: picoseconds if they have units, and
 * a tenth, a hundredth and so on of that where decimals need it. Its errors have no place.
 */
export class Clock {
  private decimals = 0;
  /** Unknown until a time other than 0 has come this way. The fast paths go round the clock. */
  private hasUnits: boolean | undefined;

  constructor(private readonly builder: HistoryBuilder) {}

  /** Whether a whole number with no unit stands for itself. */
  get isPlain(): boolean {
    return this.decimals === 0 && !this.hasUnits;
  }

  setTimes(id: number, request: Time | undefined, response: Time | undefined): void {
    if (!request && !response) return;
    if (request) this.admit(request);
    if (response) this.admit(response);
    if (!this.isPlain)
      this.builder.timeScale = { decimals: this.decimals, unit: this.hasUnits ? "ps" : "" };
    this.builder.setTimes(id, this.ticks(request), this.ticks(response));
  }

  private admit({ digits, exponent, hasUnit }: Time): void {
    if (digits === 0) return;
    const { builder } = this;
    this.hasUnits ??=
      hasUnit && !builder.timeColumns().some((times) => times.some((time) => time > 0));
    if (hasUnit !== this.hasUnits) {
      throw new InputError("some times have a unit and some have none; give all of them one");
    }
    if (-exponent <= this.decimals) return;
    if (builder.firstId > 0) {
      throw new InputError(
        "a live check cannot take a time with more decimals than the earlier ones; give the times a unit",
      );
    }
    const factor = 10 ** (-exponent - this.decimals);
    for (const times of builder.timeColumns()) {
      times.forEach((time, row) => (times[row] = time === NONE ? NONE : exact(time * factor)));
    }
    this.decimals = -exponent;
  }

  private ticks(time: Time | undefined): number {
    if (time === undefined) return NONE;
    return exact(time.digits * 10 ** (time.exponent + this.decimals));
  }
}

function exact(ticks: number): number {
  if (Number.isSafeInteger(ticks)) return ticks;
  throw new InputError("the times pass 2^53 in their finest unit; print them with fewer decimals");
}
