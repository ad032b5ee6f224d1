import { NONE } from "../../history/history.js";
import type { Blocks } from "../blocks.js";
import type { OrderingProblem } from "../problem.js";
import { Clauses } from "./clauses.js";
import { DeadlockFinder } from "./deadlock.js";
import { Schedule } from "./schedule.js";
import type { Tactic } from "./tactics.js";

/**
 * Builds a memory order by demand. It takes the next write that the tactic proposes, first runs
 * whatever that write waits for, and so on down a stack. When the waits close into a deadlock, it
 * learns which store orders caused it and takes back the latest of them.
 *
 * A tactic can add preferences, which are waits that give way in a cycle. Verdicts never depend on
 * the tactic, so it may be changed at any time.
 */
export class LearningSearch {
  readonly schedule: Schedule;
  conflicts = 0;
  /** A measure of the work done: one for each node looked at, or for four learned facts. */
  steps = 0;
  /** The most nodes that have been in the schedule under the present tactic. */
  furthest = 0;
  /** The clause with no facts, once it is learned: there is then no solution. */
  private emptyClause = NONE;
  private readonly clauses: Clauses;
  private readonly deadlocks: DeadlockFinder;
  /** By thread: the last of its operations that has been taken back. */
  private readonly lastUndone: Int32Array;
  private nextGoal = 0;
  private nextLeftover = 0;

  // The stack of demands. While a node is on it, its rank is `-1 - frame`.
  private depth = 0;
  private readonly demanded: Int32Array;
  private readonly nextEdges: Int32Array;
  /** 1 where a frame waits by preference only. */
  private readonly preferring: Uint8Array;
  /** The frames below this one are older than the last undo, so their `nextEdges` are stale. */
  private firstFreshFrame = 0;

  constructor(
    private readonly problem: OrderingProblem,
    private readonly blocks: Blocks,
    private tactic: Tactic,
    makeSchedule = (clauses: Clauses): Schedule => new Schedule(problem, blocks, clauses),
  ) {
    this.clauses = new Clauses(blocks.count, problem.size);
    this.schedule = makeSchedule(this.clauses);
    this.deadlocks = new DeadlockFinder(this.schedule, this.clauses);
    this.lastUndone = new Int32Array(problem.threadCount).fill(NONE);
    this.demanded = new Int32Array(problem.size);
    this.nextEdges = new Int32Array(problem.size);
    this.preferring = new Uint8Array(problem.size);
  }

  get solved(): boolean {
    return this.schedule.length === this.problem.size;
  }

  get refuted(): boolean {
    return this.emptyClause !== NONE;
  }

  /** The nodes that the refutation rests on. */
  culprits(): number[] {
    return this.clauses.nodesBehind(this.emptyClause);
  }

  /** By thread: the last of its operations that has ever run, or NONE. */
  frontier(): Int32Array {
    const lasts = this.lastUndone.slice();
    for (const node of this.schedule.order.subarray(0, this.schedule.length))
      this.noteReached(node, lasts);
    return lasts;
  }

  /** Goes on under another tactic, after taking back up to `rewind` nodes that the last one ran. */
  changeTactic(tactic: Tactic, rewind: number): void {
    this.tactic = tactic;
    this.unwind(0);
    this.undoTo(Math.max(0, this.schedule.length - rewind));
    this.nextGoal = 0;
    this.furthest = this.schedule.length;
  }

  /** Works for about this many steps, or until there is a verdict. */
  advance(steps: number): void {
    const lastStep = this.steps + steps;
    while (this.steps < lastStep && !this.refuted && !this.solved) {
      const bottom = this.meetDemands(lastStep);
      if (bottom !== NONE) this.resolveCycle(bottom);
      this.steps += this.schedule.factsSeen >> 2;
      this.schedule.factsSeen &= 3;
    }
    this.furthest = Math.max(this.furthest, this.schedule.length);
  }

  /**
   * Runs nodes until the waits close into a ring, and returns its lowest frame; else NONE. As a
   * closure it is compiled for this very object, whose arrays V8 then takes for constants.
   */
  private readonly meetDemands = (lastStep: number): number => {
    const { schedule, demanded, nextEdges, preferring } = this;
    const { ranks } = schedule;
    const { size, order } = this.problem;
    const { start, from } = order;
    let { depth, steps, firstFreshFrame } = this;
    let bottom: number = NONE;
    while (steps + (schedule.factsSeen >> 2) < lastStep) {
      let wanted: number;
      if (depth > 0) {
        const frame = depth - 1;
        const node = demanded[frame];
        const firstEdge = start[node];
        const endEdge = start[node + 1];
        let edge = nextEdges[frame];
        if (frame < firstFreshFrame) {
          firstFreshFrame = frame;
          edge = firstEdge;
        }
        while (edge < endEdge && ranks[from[edge]] > 0) edge++;
        nextEdges[frame] = edge;
        preferring[frame] = 0;
        wanted = edge < endEdge ? from[edge] : this.runOrBlock(node, frame);
        steps++;
      } else if (schedule.length < size) wanted = this.chooseGoal();
      else break;
      if (wanted === NONE) depth--;
      else if ((bottom = ~ranks[wanted]) !== NONE) break;
      else {
        demanded[depth] = wanted;
        nextEdges[depth] = start[wanted];
        ranks[wanted] = ~depth++;
      }
    }
    this.depth = depth;
    this.steps = steps;
    this.firstFreshFrame = firstFreshFrame;
    return bottom;
  };

  /** Runs a node whose predecessors have run and returns NONE, or returns what it waits for. */
  private runOrBlock(node: number, frame: number): number {
    const { schedule } = this;
    const block = schedule.blockOpenedBy(node);
    if (block !== NONE) {
      const address = this.problem.addresses[node];
      const blocker = schedule.blockerOfHead(block, address);
      if (blocker !== NONE) return blocker;
      const preferred = this.tactic.preferredBefore(block, schedule);
      if (preferred !== NONE) {
        this.preferring[frame] = 1;
        return preferred;
      }
      schedule.open(block, address);
    }
    schedule.run(node);
    return NONE;
  }

  private chooseGoal(): number {
    const { ranks } = this.schedule;
    const { heads } = this.tactic.plan;
    while (this.nextGoal < heads.length && ranks[heads[this.nextGoal]] > 0) this.nextGoal++;
    if (this.nextGoal < heads.length) return heads[this.nextGoal];
    while (ranks[this.nextLeftover] > 0) this.nextLeftover++;
    return this.nextLeftover;
  }

  /** The frames from `bottom` up wait for one another in a ring. */
  private resolveCycle(bottom: number): void {
    const { demanded, tactic, schedule } = this;
    const yielding = tactic.chooseYielding(demanded, this.preferring, bottom, this.depth);
    if (yielding !== NONE) {
      tactic.giveWay(demanded, yielding, this.depth, schedule);
      this.unwind(yielding + 1);
      return;
    }
    const runnable = this.deadlocks.follow(demanded[bottom]);
    if (runnable === NONE) {
      this.unwind(bottom);
      this.backjump(this.deadlocks.learn());
    } else {
      const rank = schedule.ranks[runnable];
      this.unwind(rank < 0 ? Math.min(bottom, -1 - rank) : bottom);
      const block = schedule.blockOpenedBy(runnable);
      if (block !== NONE) schedule.open(block, this.problem.addresses[runnable]);
      schedule.run(runnable);
    }
  }

  /** Takes back the latest write that a new clause blames. The clause then makes it wait. */
  private backjump(clause: number): void {
    const { factStart, earlier } = this.clauses;
    let latestRank = 0;
    for (let fact = factStart.items[clause]; fact < factStart.items[clause + 1]; fact++) {
      latestRank = Math.max(
        latestRank,
        this.schedule.ranks[this.blocks.heads[earlier.items[fact]]],
      );
    }
    this.conflicts++;
    if (latestRank === 0) this.emptyClause = clause;
    else this.undoTo(latestRank - 1);
  }

  private undoTo(length: number): void {
    const { schedule, tactic } = this;
    this.furthest = Math.max(this.furthest, schedule.length);
    while (schedule.length > length) {
      this.noteReached(schedule.order[schedule.length - 1], this.lastUndone);
      const block = schedule.undo();
      if (block === NONE) continue;
      tactic.reconsider(block);
      this.nextGoal = Math.min(this.nextGoal, tactic.plan.places[block]);
    }
    this.nextLeftover = 0;
    this.firstFreshFrame = this.depth;
  }

  private noteReached(node: number, lasts: Int32Array): void {
    const { threads } = this.problem;
    if (node < threads.length && node > lasts[threads[node]]) lasts[threads[node]] = node;
  }

  private unwind(depth: number): void {
    while (this.depth > depth) this.schedule.ranks[this.demanded[--this.depth]] = 0;
    this.firstFreshFrame = Math.min(this.firstFreshFrame, depth);
  }
}
