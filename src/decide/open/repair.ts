import type { Task } from "../../base/task.js";
import { firstOfPoint, lastOfPoint } from "../../engine/points.js";
import type { OrderingProblem, Solution } from "../../engine/problem.js";
import type { Stats } from "../../engine/result.js";
import { SLICES } from "../../engine/tuning.js";
import { NONE } from "../../history/history.js";
import { addedEdge, CERTAIN, DraftOrder, type AddedEdge } from "./draft-order.js";
import { clauseOf, LearnedClauses, proofOf, type Clause } from "./learned-clauses.js";
import type { OpenProblem } from "./open-problem.js";
import { Replay, type Ways } from "./replay.js";
import { OPEN, OPEN_LIMITS } from "./tuning.js";

/** The steps that a search may first spend without getting further. */
export function firstPatience({ size }: OrderingProblem): number {
  return OPEN.patience.fixed + OPEN.patience.perNode * size;
}

export interface Style {
  /** All nodes in the order of a log, to which the reads are then pinned. See DraftOrder. */
  log?: Int32Array;
  /**
   * The horizon also limits how far behind the record a move may start, and it grows and shrinks
   * in small steps. Where values are few, each move breaks an older read, and so on without end.
   */
  staysAtFront?: boolean;
}

type Counter = Pick<Stats, "conflicts">;

/**
 * The search for open problems. It replays a guess at the order, and mends the first fault by the
 * shortest move, which it records as an edge. When edges bar every way out of a fault, it learns
 * which of them cannot all hold and takes back the latest choice among them. The guess decides how
 * long that takes, and never the verdict.
 */
export class Repair {
  solution: Solution | undefined;
  /** The most nodes that have run without a fault. */
  record = 0;
  /** The read at which the replay stopped when it first got that far, or NONE. */
  stumblingBlock = NONE;
  private readonly order: DraftOrder;
  private readonly replay: Replay;
  private readonly learned: LearnedClauses;
  /** For each level of a choice, where that is in the trail. */
  private readonly choices: number[] = [NONE];
  /** A far move mostly does more harm than good, so it counts as barred until nothing else helps. */
  private horizon: number;
  private readonly leastHorizon: number;
  private metHorizon = false;
  private recordAtFreshStart = 0;
  private ownSteps = 0;

  /** `guess` keeps the problem's edges and points. */
  constructor(
    private readonly open: OpenProblem,
    guess: Int32Array,
    private readonly stats: Counter,
    private readonly style: Style = {},
  ) {
    const { size, threadCount, joinsNext } = open.problem;
    const joined = joinsNext?.reduce((sum, joins) => sum + joins, 0) ?? 0;
    this.horizon = this.leastHorizon =
      (OPEN.horizonPerThread * threadCount * size) / (size - joined);
    this.order = new DraftOrder(open, guess, style.log);
    this.replay = new Replay(open, guess, this.order.ranks);
    this.learned = new LearnedClauses(this.order.ranks);
  }

  /** The order so far. */
  get nodes(): Int32Array {
    return this.order.nodes;
  }

  get steps(): number {
    return this.ownSteps + this.order.steps + this.replay.steps + this.learned.steps;
  }

  /** Works until it has a solution or is `patience` steps behind a fair pace. It can go on later. */
  *work(patience: number, isNeedless = () => false): Task<Solution | undefined> {
    for (let credit = patience; !this.solution && credit > 0 && !isNeedless();) {
      const { steps, record } = this;
      this.advance(steps + SLICES.scannedNodes);
      const earned = OPEN.fairSteps * (this.record - record) - (this.steps - steps);
      credit = Math.min(patience, credit + earned);
      yield this.record / this.open.problem.size;
    }
    return this.solution;
  }

  private advance(lastStep: number): void {
    while (!this.solution && this.steps < lastStep) {
      const broken = this.learned.findBroken() ?? this.findFault();
      if (broken) this.mend(broken);
    }
  }

  private findFault(): Clause | undefined {
    const { replay } = this;
    const { size } = this.open.problem;
    const { position } = replay;
    const ways = replay.runTo(Math.min(size, position + SLICES.scannedNodes));
    this.ownSteps += replay.position - position;
    if (ways && replay.position > this.record) this.stumblingBlock = replay.culprit;
    this.record = Math.max(this.record, replay.position);
    const stretch = this.style.staysAtFront ? this.horizon : OPEN.nodesBetweenFreshStarts;
    if (this.record > this.recordAtFreshStart + stretch) {
      this.horizon = Math.max(this.leastHorizon, this.horizon / 2);
      this.startAfresh();
    }
    if (ways) return clauseOf(this.betweenPoints(ways));
    if (replay.position === size) this.solution = { solved: true, order: this.order.nodes };
    return undefined;
  }

  /** Takes the shortest way that is open. That is a choice unless it is known to be the only one. */
  private mend(clause: Clause): void {
    const { order } = this;
    const ways = shortestFirst(clause.ways, order.ranks);
    const obstacles: AddedEdge[] = [];
    const pinnedReads: number[] = [];
    let taken = NONE;
    this.ownSteps += OPEN.stepsPerWayEnd * ways.length;
    for (let way = 0; way < ways.length; way += 2) {
      if (!clause.premises && this.isBeyondHorizon(ways[way], ways[way + 1])) {
        this.metHorizon = true;
        continue;
      }
      if (order.findPath(ways[way + 1], ways[way], obstacles, pinnedReads)) continue;
      if (taken !== NONE) return this.choose(ways[taken], ways[taken + 1]);
      taken = way;
    }
    clause.pinnedReads = pinnedReads;
    if (taken === NONE) return this.resolve(clause, obstacles);
    const [from, to] = [ways[taken], ways[taken + 1]];
    const level = highestLevel(obstacles);
    if (level !== CERTAIN) this.take(addedEdge(from, to, level, clause, obstacles));
    else this.take(addedEdge(from, to, level, conclusion([from, to], clause, obstacles)));
  }

  private isBeyondHorizon(earlier: number, later: number): boolean {
    const { ranks } = this.order;
    if (this.style.staysAtFront && this.record - ranks[later] > this.horizon / 2) return true;
    return ranks[earlier] - ranks[later] > this.horizon;
  }

  private choose(from: number, to: number): void {
    this.take(addedEdge(from, to, this.choices.push(this.order.trail.length) - 1));
  }

  private take(edge: AddedEdge): void {
    const { order, learned } = this;
    this.replay.rewindTo(order.ranks[edge.to]);
    order.add(edge);
    for (let index = 0; index < order.moved.length; index++)
      learned.noteMoved(order.moved.items[index]);
  }

  /** Edges bar every way of a clause. */
  private resolve(clause: Clause, obstacles: AddedEdge[]): void {
    this.stats.conflicts++;
    const level = highestLevel(obstacles);
    if (level === CERTAIN) return this.refute(clause, obstacles);
    this.learned.add(this.learn(clause, obstacles, level));
    this.order.cutTrail(this.choices[level], level);
    this.choices.length = level;
  }

  /** Replaces the edges of a level by their reasons until one is left, and forbids what remains. */
  private learn(clause: Clause, obstacles: AddedEdge[], level: number): Clause {
    const { trail } = this.order;
    const premises = [clause];
    const ways: Ways = [];
    const seen = new Set<AddedEdge>();
    let leftOfLevel = 0;
    const blame = (edge: AddedEdge): void => {
      if (seen.has(edge)) return;
      seen.add(edge);
      if (edge.level === level) leftOfLevel++;
      else if (edge.level !== CERTAIN) ways.push(edge.to, edge.from);
      else premises.push(edge.clause as Clause);
    };
    obstacles.forEach(blame);
    for (let index = trail.length - 1; leftOfLevel > 0; index--) {
      const edge = trail[index];
      if (edge.level !== level || !seen.has(edge)) continue;
      if (--leftOfLevel === 0) ways.push(edge.to, edge.from);
      else {
        premises.push(edge.clause as Clause);
        edge.reasons?.forEach(blame);
      }
    }
    const keepsPremises = this.learned.count < OPEN_LIMITS.clausesWithPremises;
    return clauseOf(this.betweenPoints(ways), keepsPremises ? premises : []);
  }

  /** No choice is to blame. That is a refutation only if the pins and the horizon are not either. */
  private refute(clause: Clause, obstacles: AddedEdge[]): void {
    const proof = proofOf(conclusion([], clause, obstacles));
    if (this.order.hasPins || this.metHorizon) {
      const pinnedReads = proof.flatMap(({ pinnedReads = [] }) => pinnedReads);
      if (pinnedReads.length > 0 || !this.metHorizon) this.order.unpin(pinnedReads);
      else this.horizon *= this.style.staysAtFront ? OPEN.smallHorizonGrowth : 2;
      return this.startAfresh();
    }
    const nodes = new Set(proof.flatMap(({ premises, ways }) => (premises ? [] : ways)));
    if (clause.ways.length === 0) nodes.add(this.replay.culprit);
    this.solution = { solved: false, stage: "search", refutation: { nodes: [...nodes] } };
  }

  /** Forgets all edges and clauses, and keeps the order. */
  private startAfresh(): void {
    this.order.cutTrail(0, CERTAIN);
    this.choices.length = 1;
    this.learned.clear();
    this.metHorizon = false;
    this.recordAtFreshStart = this.record;
  }

  private betweenPoints(ways: Ways): Ways {
    const { joinsNext } = this.open.problem;
    for (let way = 0; joinsNext && way < ways.length; way += 2) {
      ways[way] = lastOfPoint(joinsNext, ways[way]);
      ways[way + 1] = firstOfPoint(joinsNext, ways[way + 1]);
    }
    return ways;
  }
}

/** Solves an open problem from a solution of its edges and known sources, however long it takes. */
export function mendOrder(open: OpenProblem, order: Int32Array, stats: Counter): Task<Solution> {
  const guess = order.filter((node) => node < open.problem.size);
  return new Repair(open, guess, stats).work(Infinity) as Task<Solution>;
}

function highestLevel(edges: AddedEdge[]): number {
  let level = CERTAIN;
  for (const edge of edges) level = Math.max(level, edge.level);
  return level;
}

/** What is left of a clause whose other ways are barred by certain edges. */
function conclusion(ways: Ways, clause: Clause, obstacles: AddedEdge[]): Clause {
  return clauseOf(ways, [clause, ...obstacles.map((edge) => edge.clause as Clause)]);
}

/** The same ways, by how far they move a node. */
function shortestFirst(ways: Ways, ranks: Int32Array): Ways {
  const places: number[] = [];
  for (let way = 0; way < ways.length; way += 2) places.push(way);
  const lengthOf = (way: number): number => ranks[ways[way]] - ranks[ways[way + 1]];
  const sorted: Ways = [];
  for (const way of places.sort((left, right) => lengthOf(left) - lengthOf(right)))
    sorted.push(ways[way], ways[way + 1]);
  return sorted;
}
