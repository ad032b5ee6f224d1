// A program with a loop that need not end cannot hold, but it can still fail. Its executions multiply
// with the turns of the loop, so the search starts again with few turns, and allows more each round.
import type { Task } from "../../base/task.js";
import { counted } from "../../base/wording.js";
import type { Value } from "../../history/operations.js";
import type { MemoryOrderModel } from "../../models/model.js";
import { visitExecutions } from "../explorer.js";
import { Judge } from "./judge.js";
import type { Program } from "./program.js";
import type { Activity, Bounds } from "./thread-steps.js";

const GROWTH = 1.5;
/** In slices of the search, each weighted by its turns. It comes to some seconds. */
const USUAL_EFFORT = 100_000;

export class Rounds {
  /** Of the round at hand. */
  judge: Judge | undefined;
  private executionsBefore = 0;
  private endless: string | undefined;
  /** Of the last round that came to its end. */
  private turnsCovered = 0;

  constructor(
    private readonly program: Program<Value>,
    private readonly model: MemoryOrderModel,
    private readonly activity: Activity,
  ) {}

  /** Each round visits those of the last again. */
  get executions(): number {
    return Math.max(this.executionsBefore, this.judge?.executions ?? 0);
  }

  /** Undefined if no thread was cut off. */
  get cutOffText(): string | undefined {
    const { endless, turnsCovered } = this;
    if (!endless) return undefined;
    const covered =
      turnsCovered === Infinity
        ? "Nothing fails within that limit."
        : `Nothing fails while each thread loads an address at most ${counted(turnsCovered, "time")}. ` +
          "With a limit of steps given, the search goes on to that limit.";
    const advice =
      "For a verdict, write a spin with m.until, m.rmwWhen or m.retry, and bound any other loop, " +
      "or raise the limit of steps";
    return [`${endless}.`, ...(turnsCovered > 0 ? [covered] : []), advice].join("\n");
  }

  *search(steps: number, isThorough: boolean): Task<void> {
    yield* this.round({ steps, turns: Infinity });
    const judge = (): Judge => this.judge as Judge;
    this.endless = judge().endless;
    if (!this.endless) return;
    let effortLeft = isThorough ? Infinity : USUAL_EFFORT;
    for (let turns = 1; !judge().failure; turns = Math.ceil(turns * GROWTH)) {
      for (const round = this.round({ steps, turns }); !round.next().done; yield) {
        if ((effortLeft -= turns) < 0) return;
      }
      this.turnsCovered = judge().lacksTurns ? turns : Infinity;
      if (this.turnsCovered === Infinity) return;
    }
  }

  /** A judge starts the threads, so it is made inside the task, which a watchdog can end. */
  private *round(bounds: Bounds): Task<void> {
    this.executionsBefore = this.executions;
    const judge = (this.judge = new Judge(this.program, bounds, this.activity));
    yield* visitExecutions(judge.subject, this.model, judge);
  }
}
