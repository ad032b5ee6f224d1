import { Random } from "../../base/random.js";
import type { Task } from "../../base/task.js";
import type { Stats } from "../../engine/result.js";
import { NONE } from "../../history/history.js";
import { ACCESS } from "../../models/rules.js";
import { Clauses, type Clause } from "./clauses.js";
import { Lookahead } from "./lookahead.js";
import type { LogMachine } from "./machine.js";
import { Pursuit } from "./pursuit.js";
import { LOG } from "./tuning.js";

/**
 * Looks for a witness near the order of a log. A cursor moves down the lines. Each load is run when
 * the cursor comes to it, and each store once it is needed or unopposed. At a dead end it learns a
 * clause, and goes back to the last line that could have avoided it.
 *
 * Its clauses rest on guesses, so it can never refute. The machine sees to it that an order is right.
 */
export class Follower {
  /** The furthest line that the cursor has come to. */
  record = 0;
  /** Set once no lead helps. */
  hasGivenUp = false;
  private readonly lookahead: Lookahead;
  private readonly clauses: Clauses;
  private readonly pursuit: Pursuit;
  private readonly sight: number;
  private readonly firstLead: number;
  private readonly random = new Random(1);
  private ownSteps = 0;
  /** Many logs are a witness as they stand, so it looks ahead only once a line has failed. */
  private isHasty = true;
  private clausesSince = 0;
  private conflicts = 0;

  // About the furthest dead end so far.
  private stuckAt = NONE;
  private stallStart = 0;
  private conflictsBeforeStall = 0;
  private rankWhenStuck = 0;
  private round = 1;
  private conflictsInRound = 0;
  private usualLead: number;

  constructor(
    readonly machine: LogMachine,
    private readonly stats: Pick<Stats, "conflicts">,
  ) {
    const { threadCount } = machine;
    this.sight = LOG.sight.fixed + LOG.sight.perThread * threadCount;
    this.lookahead = new Lookahead(machine);
    this.clauses = new Clauses(machine.ranks);
    this.pursuit = new Pursuit(machine, this.lookahead, this.clauses);
    this.firstLead = Math.ceil(LOG.lead.fixed + LOG.lead.perThread * threadCount);
    this.usualLead = this.pursuit.lead = this.firstLead;
  }

  get isDone(): boolean {
    return this.machine.oldest === this.machine.ranks.length;
  }

  /** The ids that have run, in order. */
  get witness(): number[] {
    const { ids, trail, ranks } = this.machine;
    // The final values come last.
    const witness = new Array<number>(trail.length - (ranks.length - ids.length));
    for (let rank = 0; rank < witness.length; rank++) witness[rank] = ids[trail.items[rank]];
    return witness;
  }

  /** Whether the stall is likely to be the log's fault or its own, by the dead ends on the way there. */
  get going(): "smooth" | "unclear" | "rough" {
    const { fixed, perLine } = LOG.roughConflicts;
    const excess = this.conflictsBeforeStall - perLine * this.record;
    if (excess > fixed) return "rough";
    return excess < -fixed || this.hasGivenUp ? "smooth" : "unclear";
  }

  /**
   * Works until it is done or too far behind a fair pace, and can go on later. The further it has
   * come, the more it may fall behind, and `patience` multiplies both.
   */
  *work(patience: number): Task<void> {
    const { threadCount, ranks } = this.machine;
    const fairSteps = patience * (LOG.fairSteps.fixed + LOG.fairSteps.perThread * threadCount);
    const allowed = (): number =>
      patience *
      LOG.patience *
      threadCount *
      Math.min(ranks.length, LOG.linesOfTrust + this.record);
    for (let debt = 0; debt < allowed() && !this.isDone && !this.hasGivenUp;) {
      const { steps, record } = this;
      const slice = Math.min(allowed(), LOG.stepsOfSlice);
      if (this.isHasty) this.replay(slice);
      else this.advance(steps + slice);
      this.record = Math.max(record, this.stuckAt, this.pursuit.cursor);
      debt = Math.max(0, debt + this.steps - steps - fairSteps * (this.record - record));
      yield this.record / this.machine.ranks.length;
    }
  }

  private get steps(): number {
    return this.ownSteps + this.pursuit.steps + this.lookahead.steps + this.clauses.steps;
  }

  private replay(count: number): void {
    const { machine, pursuit } = this;
    const end = Math.min(machine.ranks.length, pursuit.cursor + count);
    let line = pursuit.cursor;
    while (line < end && machine.overdueBefore(line) === NONE && machine.canRun(line))
      machine.run(line++);
    pursuit.cursor = line;
    if (line === end) return;
    this.isHasty = false;
    this.rewindTo(Math.max(0, line - LOG.mostLag * this.sight));
  }

  private advance(lastStep: number): void {
    const { machine, pursuit } = this;
    const { ranks, traits } = machine;
    while (!this.isDone && !this.hasGivenUp && this.steps < lastStep) {
      const { cursor } = pursuit;
      const { oldest } = machine;
      this.ownSteps++;
      const sight = Math.max(this.sight, pursuit.lead);
      this.lookahead.horizon = cursor + sight;
      this.lookahead.farthestSwap = LOG.sightsOfWay * sight;
      if (cursor === ranks.length || cursor - oldest > LOG.mostLag * this.sight)
        this.pursue(oldest);
      else if (ranks[cursor] !== NONE || machine.isPostponed(cursor)) this.moveOn();
      else if (traits[cursor] & ACCESS && !machine.isPlainStore(cursor)) this.pursue(cursor);
      else {
        pursuit.offer(cursor);
        this.moveOn();
      }
    }
  }

  private moveOn(): void {
    const { pursuit } = this;
    if (pursuit.cursor++ !== this.stuckAt) return;
    pursuit.blur = undefined;
    this.lookahead.isThorough = false;
  }

  private pursue(goal: number): void {
    const ways = this.pursuit.pursue(goal);
    if (ways) this.goBack(ways);
  }

  private goBack(ways: Clause): void {
    const { cursor } = this.pursuit;
    this.stats.conflicts++;
    this.conflicts++;
    this.ownSteps += 10 * ways.length;
    if (cursor > this.stuckAt) this.beginRounds(cursor);
    // Most rounds are short, and a few are long: 1, 2, 1, 4, 1, 2, 1, 8...
    const scale = this.round & -this.round;
    const isLost =
      ways.length === 0 ||
      ways.length > 2 * LOG.longestClause * scale ||
      ++this.conflictsInRound > LOG.conflictsInRound * scale;
    if (isLost) this.startAfresh(scale, ways.length === 0);
    else this.rewindTo(this.clauses.add(ways));
  }

  private beginRounds(cursor: number): void {
    [this.stuckAt, this.rankWhenStuck] = [cursor, this.machine.trail.length];
    [this.round, this.conflictsInRound] = [1, 0];
    this.usualLead = this.pursuit.lead;
    // Getting a little further may be part of the same stall.
    if (cursor > this.stallStart + this.sight)
      [this.stallStart, this.conflictsBeforeStall] = [cursor, this.conflicts];
    if (cursor < this.clausesSince + LOG.clauseLife) return;
    this.clauses.clear();
    this.clausesSince = cursor;
    // A lead that one place needed would make all the others slow.
    this.usualLead = this.pursuit.lead = Math.max(this.firstLead, this.usualLead >> 1);
  }

  private startAfresh(scale: number, hasNoWay: boolean): void {
    const { pursuit, random, machine } = this;
    this.clauses.clear();
    this.conflictsInRound = 0;
    this.lookahead.isThorough = this.round++ % LOG.roundsBetweenThorough === 3;
    if (hasNoWay) this.usualLead = LOG.leadChange * Math.max(this.usualLead, pursuit.lead);
    this.hasGivenUp = this.usualLead > LOG.mostLead * this.sight;
    const change = LOG.leadChange ** ((2 * random.fraction() - 1) * Math.sqrt(scale));
    const lead = (pursuit.lead = Math.ceil(this.usualLead * (hasNoWay ? 1 : change)));
    const salt = random.below(2 ** 30);
    pursuit.blur = (line) => Math.floor(LOG.blur * lead * scattered(line ^ salt));
    const back = random.below(LOG.leadsBack * lead * Math.sqrt(scale));
    this.rewindTo(Math.max(0, Math.min(machine.trail.length, this.rankWhenStuck - back)));
  }

  private rewindTo(rank: number): void {
    const { machine, pursuit } = this;
    const { items, length } = machine.trail;
    for (let undone = rank; undone < length; undone++) {
      if (!machine.isPlainStore(items[undone]) && machine.traits[items[undone]] & ACCESS)
        pursuit.cursor = Math.min(pursuit.cursor, items[undone]);
    }
    machine.undoTo(rank);
    this.lookahead.forgetReaders();
  }
}

/** A fraction that looks random, and is always the same for a number. */
function scattered(number: number): number {
  return (Math.imul(Math.imul(number, 0x9e3779b1) >>> 7, 0x85ebca6b) >>> 8) / 2 ** 24;
}
