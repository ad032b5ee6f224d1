import { findBlocks, type Blocks } from "../blocks.js";
import type { OrderingProblem, Solution } from "../problem.js";
import type { Task } from "../../base/task.js";
import { SEARCH, SLICES } from "../tuning.js";
import { LearningSearch } from "./learning.js";
import { planByLog } from "./log-plan.js";
import { planByTime, type Plan } from "./plan.js";
import { Contraction, PointSchedule } from "./point-schedule.js";
import { InPlannedOrder, WholeBlocks, type Tactic } from "./tactics.js";
import { Timeline } from "./timeline.js";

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
    const [makeFirst, ...untried] = tacticsFor(problem, blocks);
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
    if (search.solved)
      return { solved: true, order: points ? Int32Array.from(points.piecesOf(order)) : order };
    if (!search.refuted) return undefined;
    const nodes = points?.piecesOf(search.culprits()) ?? search.culprits();
    return { solved: false, stage: "search", refutation: { nodes } };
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
    return this.stepsForNode * nodesBehind;
  }

  private *takeNextTurn(): Task<void> {
    if (++this.turn === this.tactics.length) {
      // Further plans cover the whole problem, which is not worth it for trouble in one spot.
      const slowThroughout =
        this.search.steps > SEARCH.fairSteps * this.record + SEARCH.slowWastePerNode * this.size;
      const makeNext =
        this.untried.length > SEARCH.reserveTactics || slowThroughout
          ? this.untried.shift()
          : undefined;
      if (makeNext) this.tactics.push(yield* makeNext());
      else [this.turn, this.stepsForNode] = [0, 2 * this.stepsForNode];
    }
    this.credit = this.patience;
    // The last tactic's poor choices are the likely cause of the trouble.
    this.search.changeTactic(
      this.tactics[this.turn],
      Math.floor(SEARCH.rewindShare * this.patience),
    );
  }
}

type TacticMaker = () => Task<Tactic>;

/** In the order in which they are tried, which is also the order in which they must be made. */
function tacticsFor(problem: OrderingProblem, blocks: Blocks): TacticMaker[] {
  let timeline: Timeline;
  let plan: Plan;
  function* byTimeline(work: Task<void>[]): Task<Tactic> {
    for (const task of work) yield* task;
    plan = planByTime(problem, blocks, timeline.latest, timeline.earliest);
    yield;
    return new InPlannedOrder(problem, blocks, plan);
  }
  const byPaths = (withProgramOrder: boolean) => (): Task<Tactic> =>
    byTimeline([(timeline = new Timeline(problem, withProgramOrder)).measure()]);
  const byTightening = (rounds: number) => (): Task<Tactic> =>
    byTimeline(Array.from({ length: rounds }, () => timeline.tighten(blocks)));
  function* byWholeBlocks(): Task<Tactic> {
    yield;
    return new WholeBlocks(problem, blocks, plan);
  }
  function* byLog(): Task<Tactic> {
    return new InPlannedOrder(problem, blocks, yield* planByLog(problem, blocks));
  }
  function* byFileOrder(): Task<Tactic> {
    const positions = new Int32Array(problem.size).map((_, node) => node);
    yield;
    return new InPlannedOrder(problem, blocks, planByTime(problem, blocks, positions, positions));
  }
  const makers = [byPaths(false), byTightening(1), byWholeBlocks, byTightening(2)];
  // With many addresses, a weak model's own edges say little about time.
  if (problem.chainCount > SEARCH.manyChainsPerThread * problem.threadCount)
    makers.unshift(byPaths(true));
  else makers.push(byPaths(true));
  return looksLikeLog(problem) ? [byLog, byFileOrder, ...makers] : makers;
}

/** Whether the input is close to the order of time: nearly all reads follow their writes. */
function looksLikeLog({ sources, threads }: OrderingProblem): boolean {
  let forwards = 0;
  let backwards = 0;
  for (let node = 0; node < threads.length; node++) {
    const source = sources[node];
    if (source < 0 || threads[source] === threads[node]) continue;
    if (source < node) forwards++;
    else if (++backwards > SEARCH.logBackwardLead + forwards) return false;
  }
  return forwards > SEARCH.logForwardRatio * backwards;
}
