import type { Lowered } from "../lowering/lowered.js";
import { HIERARCHY, MODELS, type MemoryOrderName } from "../../models/table.js";
import type { Solution } from "../../engine/problem.js";
import { solveResidual } from "../../engine/solvers/solve.js";
import type { Run } from "../../engine/run.js";
import { LimitReached } from "../../base/task.js";
import { auto } from "../strategies/auto.js";
import { Attempts } from "./attempts.js";
import { encodeOpenProblem } from "./encode.js";
import { narrow, type Narrowed } from "./narrow.js";

// Effort is counted in steps of the search.
const FIRST_EFFORT = 20_000;
const EFFORT_BEFORE_SOLVER = 300_000;
const MOST_EFFORT_ON_STRONGER_MODELS = 6_000_000;

/**
 * Settles the open sources by exact methods, none of which suits every history. They take turns
 * with growing effort, and if that goes on, Z3 joins in from its own thread.
 */
export async function settle(narrowed: Narrowed, lowered: Lowered, run: Run): Promise<Solution> {
  const attempts = await run.perform("search", Attempts.prepare(narrowed, lowered, run));
  const stronger = new StrongerModels(narrowed, lowered, run);
  let solver: BackgroundSolver | undefined;
  const answered = (): boolean => solver?.solution !== undefined;
  try {
    for (let effort = FIRST_EFFORT; !attempts.search.full; effort *= 4) {
      if (effort >= EFFORT_BEFORE_SOLVER) solver ??= new BackgroundSolver(narrowed, run);
      const solution =
        (await attempts.make(effort, answered)) ??
        (await stronger.findOrder(4 * effort, answered)) ??
        solver?.solution;
      if (solution) return solution;
    }
    solver ??= new BackgroundSolver(narrowed, run);
    await solver.finished;
    if (solver.solution) return solver.solution;
    run.throwIfStopped();
    if (!(solver.failure instanceof LimitReached)) throw solver.failure;
    const searched = `repeated values leave over ${run.stats.states} states to search`;
    throw new LimitReached("memory", `${searched}, and ${solver.failure.message}`);
  } finally {
    await solver?.stop();
  }
}

/** An order that a stronger model allows will do, and there are far fewer of those to search. */
class StrongerModels {
  /** Strongest first. A model leaves once it is known to forbid the history. */
  private readonly names: (typeof HIERARCHY)[number][];
  private attempts: Attempts | undefined;

  constructor(
    private readonly narrowed: Narrowed,
    private readonly lowered: Lowered,
    private readonly run: Run,
  ) {
    const own = HIERARCHY.findIndex((name) => name === run.settings.model);
    this.names = HIERARCHY.slice(0, Math.max(0, own));
  }

  async findOrder(effort: number, needless: () => boolean): Promise<Solution | undefined> {
    for (; this.names.length > 0 && effort <= MOST_EFFORT_ON_STRONGER_MODELS; this.names.shift()) {
      const solution = await this.tryStrongest(effort, needless);
      if (solution?.solved !== false) return solution;
      this.attempts = undefined;
    }
    return (this.attempts = undefined);
  }

  private async tryStrongest(
    effort: number,
    needless: () => boolean,
  ): Promise<Solution | undefined> {
    const { run } = this;
    if (!this.attempts) {
      const { history, sources } = this.narrowed;
      const lowered = this.lowered.under(MODELS[this.names[0] as MemoryOrderName]);
      const narrowing = await run.perform("saturation", narrow(history, sources, lowered));
      if (narrowing.state === "settled") return auto(lowered.problem(narrowing.sources), run);
      if (narrowing.state !== "open") {
        return { solved: false, stage: "saturation", refutation: { nodes: [] } };
      }
      this.attempts = await run.perform(
        "search",
        Attempts.prepare(narrowing.narrowed, lowered, run),
      );
    }
    return this.attempts.make(effort, needless);
  }
}

class BackgroundSolver {
  solution: Solution | undefined;
  failure: unknown;
  readonly finished: Promise<unknown>;
  private readonly stopper = new AbortController();

  constructor(narrowed: Narrowed, run: Run) {
    this.finished = run
      .perform("solver", encodeOpenProblem(narrowed))
      .then((residual) => solveResidual(residual, "z3", run, this.stopper))
      .then(
        (solution) => (this.solution = solution),
        (error) => (this.failure = error),
      );
  }

  async stop(): Promise<void> {
    this.stopper.abort();
    await this.finished;
  }
}
