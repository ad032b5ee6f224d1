import { NONE } from "../../history/history.js";
import { findBlocks } from "../blocks.js";
import type { OrderingProblem, Solution } from "../problem.js";
import type { Task } from "../../base/task.js";
import { SEARCH, SLICES } from "../tuning.js";
import { LearningSearch } from "./learning.js";
import { Contraction, PointSchedule } from "./contraction.js";
import { tacticsFor, type TacticMaker } from "./repertoire.js";
import type { Tactic } from "./tactics.js";

/**
 * The learning search under each tactic in turn. A tactic keeps its turn while it makes progress at
 * a fair price, and the price doubles after each round, so the cheapest one does most of the work.
 */
export class Portfolio {
  /** The most nodes ever scheduled, and the conflicts met and steps taken by then. */
  record = 0;
  conflictsAtRecord = 0;
  stepsAtRecord = 0;
  private turn = 0;
  /** By tactic: how far it has moved the record. */
  private readonly gains = [0];
  private patienceShare = 1;
  /** What a tactic earns for each node that it places. */
  private stepsForNode: number = SEARCH.fairSteps;
  private credit: number;

  private constructor(
    readonly search: LearningSearch,
    private readonly size: number,
    private readonly tactics: Tactic[],
    private readonly untried: TacticMaker[],
    private readonly points: Contraction | undefined,
  ) {
    this.credit = this.patience;
  }

  static *start(given: OrderingProblem): Task<Portfolio> {
    const points = given.joinsNext && new Contraction(given, given.joinsNext);
    const { problem, blocks } = points ?? { problem: given, blocks: findBlocks(given) };
    yield;
    const [makeFirst, ...untried] = tacticsFor(problem, blocks, points);
    const first = yield* makeFirst();
    const search = new LearningSearch(
      problem,
      blocks,
      first,
      points && ((clauses) => new PointSchedule(points, clauses)),
    );
    return new Portfolio(search, problem.size, [first], untried, points);
  }

  /** Undefined until the search has a verdict. */
  solution(): Solution | undefined {
    const { search, points } = this;
    const { order } = search.schedule;
    if (search.solved) return { solved: true, order: points?.piecesOf(order) ?? order };
    if (!search.refuted) return undefined;
    const nodes = Array.from(points?.piecesOf(search.culprits()) ?? search.culprits());
    return { solved: false, stage: "search", refutation: { nodes } };
  }

  /** By thread: the last of its operations that has ever run, or NONE. */
  frontier(): Int32Array {
    const { points } = this;
    return this.search
      .frontier()
      .map((node) => (points && node !== NONE ? points.firstPieces[node] : node));
  }

  /** Searches until there is a verdict or `pause` says so. It can be called again. */
  *work(pause: () => boolean): Task<void> {
    const { search } = this;
    while (!search.solved && !search.refuted && !pause()) {
      if (this.credit <= 0) yield* this.takeNextTurn();
      const { steps, furthest } = search;
      search.advance(Math.min(SLICES.searchSteps, this.patience / 2));
      const earned = this.stepsForNode * (search.furthest - furthest) - (search.steps - steps);
      this.credit = Math.min(this.patience, this.credit + earned);
      if (search.furthest > this.record) {
        this.gains[this.turn] += search.furthest - this.record;
        this.stepsAtRecord = search.steps;
        this.record = search.furthest;
        this.conflictsAtRecord = search.conflicts;
      }
      yield this.record / this.size;
    }
  }

  /** The most steps that a tactic may take without progress: what some nodes would have earned. */
  private get patience(): number {
    const nodesBehind = SEARCH.leastPatienceInNodes + Math.floor(SEARCH.patienceShare * this.size);
    return this.patienceShare * this.stepsForNode * nodesBehind;
  }

  private *takeNextTurn(): Task<void> {
    if (++this.turn === this.tactics.length) {
      // Further plans cover the whole problem, which is not worth it for trouble in one spot.
      const waste = this.search.steps - SEARCH.fairSteps * this.record;
      const tolerated = SEARCH.wasteBeforeReserves.at(-this.untried.length) ?? -Infinity;
      const makeNext = waste > tolerated * this.size ? this.untried.shift() : undefined;
      if (makeNext) this.tactics.push(yield* makeNext());
      else [this.turn, this.stepsForNode] = [0, 2 * this.stepsForNode];
    }
    const isNew = this.turn === this.gains.length;
    if (isNew) this.gains.push(0);
    this.patienceShare =
      isNew || this.gains[this.turn] === Math.max(...this.gains) ? 1 : SEARCH.rivalPatience;
    this.credit = this.patience;
    // The last tactic's poor choices are the likely cause of the trouble.
    const rewind = Math.min(
      SEARCH.rewindShare * this.patience,
      SEARCH.mostRewind * Math.sqrt(this.stepsForNode),
    );
    this.search.changeTactic(this.tactics[this.turn], Math.floor(rewind));
  }
}
