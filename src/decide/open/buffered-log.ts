import { IntList } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { SLICES } from "../../engine/tuning.js";
import { INITIAL, NONE } from "../../history/history.js";
import { READ, RMW, WRITE } from "../../history/kinds.js";
import { LOADED_UNKNOWN } from "../../history/marks.js";
import { Deadlines, NEVER } from "./deadlines.js";
import { sortedBy } from "../log/order.js";
import { LoggedStores } from "./logged-stores.js";
import type { OpenProblem } from "./open-problem.js";
import { ThreadStores } from "./thread-stores.js";
import { BUFFERS } from "./tuning.js";

/**
 * Guesses the memory order behind a log in which a load runs at its line, and a store may stay in
 * its buffer long after its own. `log` has all nodes, and keeps the problem's edges and points.
 * The guess may not, where a read was given up.
 */
export function* drainBuffers(open: OpenProblem, log: Int32Array): Task<Int32Array> {
  const chooser = new SourceChooser(open, log);
  while (chooser.advance()) yield;
  return chooser.order();
}

/**
 * Gives each read in turn the source that asks least of the buffers. When a read can have none, it
 * jumps back to the latest read that stood in the way, which takes its next source. Jumps can get
 * lost among choices that do not matter, so they come in short rounds, each from a new start with
 * the sources shuffled. After the last round the read is left wrong.
 */
class SourceChooser {
  private readonly deadlines: Deadlines;
  private readonly ticks: number;
  private readonly logged: LoggedStores;
  private readonly candidates = new IntList();
  /** For each unknown value, by its store or by `~address`, the line of its first read. */
  private readonly firstReads = new Map<number, number>();
  private line = 0;
  /** It does not go back beyond this line. */
  private oldestLine = 0;

  // For each line since, modulo their length: the deadlines before it, how many possible sources
  // its read has passed over, and the lines that stood in the way of those.
  private readonly marks: Float64Array;
  private readonly passedOver: Int32Array;
  private readonly obstacles = new Map<number, number[]>();

  /** The furthest line at which a read has failed. */
  private stuckLine = NONE;
  private round = 0;
  private jumpsLeft = 0;
  private mostRounds: number = BUFFERS.rounds.first;
  private allowedWaste: number = BUFFERS.waste.fixed;
  private wastePerLine: number = BUFFERS.waste.firstPerLine;
  /** Which of the sizes of buffer is assumed. One near the true size rules out most wrong sources. */
  private depthIndex = 0;
  private stores: ThreadStores | undefined;

  constructor(
    private readonly open: OpenProblem,
    private readonly log: Int32Array,
  ) {
    const { kinds } = open.history.columns;
    const { size, joinsNext } = open.problem;
    this.ticks = Math.min(BUFFERS.ticksPerLine, Math.floor(NEVER / (size + 2)));
    const issueTimes = new Int32Array(size);
    for (let line = 0; line < size; line++) {
      const node = log[line];
      if (node >= kinds.length || !(kinds[node] & RMW)) continue;
      const isJoined = joinsNext !== undefined && node > 0 && joinsNext[node - 1] === 1;
      const time = kinds[node] & READ ? this.ticks * (line + 1) : this.ticks * line + 1;
      issueTimes[node] = isJoined ? issueTimes[node - 1] : time;
    }
    this.logged = new LoggedStores(open, log);
    this.deadlines = new Deadlines(open, issueTimes);
    this.marks = new Float64Array(Math.min(size, BUFFERS.linesKept));
    this.passedOver = new Int32Array(this.marks.length);
  }

  /** False once all lines are read. */
  advance(): boolean {
    const { log, marks, passedOver, deadlines } = this;
    const { kinds } = this.open.history.columns;
    for (let step = 0; step < SLICES.comparedNodes && this.line < log.length; step++) {
      const node = log[this.line];
      marks[slotOf(this.line)] = deadlines.mark;
      const isRead = node < kinds.length && kinds[node] & READ;
      if (isRead && !this.serve(node) && this.goBack(node)) continue;
      if (isRead) deadlines.finish(node);
      else if (this.depthIndex > 0 && node < kinds.length && kinds[node] === WRITE)
        this.makeRoomFor(node);
      if (++this.line === this.oldestLine + BUFFERS.linesKept) {
        this.oldestLine += BUFFERS.linesKept / 2;
        deadlines.keepUpTo(marks[slotOf(this.oldestLine)]);
      }
      if (this.line < log.length) passedOver[slotOf(this.line)] = 0;
    }
    return this.line < log.length;
  }

  order(): Int32Array {
    const { log, deadlines } = this;
    const times = new Float64Array(log.length);
    const end = this.ticks * (log.length + 1);
    for (let line = 0; line < log.length; line++)
      times[line] = Math.min(end, deadlines.of(log[line]));
    const order = sortedBy(times);
    for (let place = 0; place < order.length; place++) order[place] = log[order[place]];
    return order;
  }

  private makeRoomFor(store: number): void {
    const stores = (this.stores ??= new ThreadStores(this.open.history));
    const oldest = stores.before(store, BUFFERS.depths[this.depthIndex]);
    if (oldest !== NONE) this.deadlines.drainBy(oldest, this.ticks * (this.line + 1) - 1);
  }

  private serve(read: number): boolean {
    const { deadlines, candidates } = this;
    const { marks } = this.open.history.columns;
    let toPass = this.passedOver[slotOf(this.line)];
    deadlines.blamed.length = 0;
    if (!deadlines.prepare(read)) return false;
    if (marks !== undefined && marks[read] & LOADED_UNKNOWN) return toPass === 0;
    const known = this.open.problem.sources[read];
    if (known !== NONE) return toPass === 0 && deadlines.serve(read, known);
    const { mark } = deadlines;
    for (let list = 0; list < 3; list++) {
      candidates.length = 0;
      if (list === 0) this.listUnbuffered(read);
      else if (list === 1) this.listBuffered(read);
      else this.listLongBuffered(read);
      for (let index = 0; index < candidates.length; index++) {
        const source = candidates.items[index];
        if (deadlines.serve(read, source) && toPass-- === 0) return this.noteShown(read, source);
        deadlines.undoTo(mark);
      }
    }
    return false;
  }

  /** The sources that need no store to leave its buffer: the thread's own, and those in memory. */
  private listUnbuffered(read: number): void {
    const { deadlines } = this;
    const own = this.open.ownStores[read];
    if (own !== NONE && deadlines.of(own) === NEVER && this.mayServe(read, own))
      this.candidates.push(own);
    let store = deadlines.lastStore(this.open.problem.addresses[read]);
    for (let count = 0; count < BUFFERS.storesInSight; count++) {
      if (this.mayServe(read, store)) this.candidates.push(store);
      if (store === INITIAL || deadlines.wasSeen(store)) break;
      store = deadlines.storeBefore(store);
    }
  }

  /** The oldest first, as that takes the fewest others with it. */
  private listBuffered(read: number): void {
    const { deadlines, candidates } = this;
    const stores = this.logged.storesOfValue(read, 0, BUFFERS.storesInSight);
    for (let index = 0; index < stores.length; index++) {
      const store = stores.items[index];
      if (store === this.open.ownStores[read] || !this.mayServe(read, store)) continue;
      if (deadlines.of(store) !== NEVER) deadlines.blamed.push(deadlines.firstCause(store));
      else {
        const place =
          this.line < this.stuckLine ? mix(store, this.round) % (candidates.length + 1) : 0;
        candidates.insert(place, store);
      }
    }
  }

  private listLongBuffered(read: number): void {
    const stores = this.logged.storesOfValue(read, BUFFERS.storesInSight, BUFFERS.storesBeyond);
    for (let index = 0; index < stores.length; index++) {
      const store = stores.items[index];
      const isLeft = store !== this.open.ownStores[read] && this.deadlines.of(store) === NEVER;
      if (isLeft && this.mayServe(read, store)) this.candidates.push(store);
    }
  }

  private mayServe(read: number, store: number): boolean {
    const { addresses, readValues } = this.open.history.columns;
    const value = this.valueOf(store, addresses[read]);
    return value === readValues[read] || Number.isNaN(value);
  }

  /** NaN for an unknown value that no read has shown yet. */
  private valueOf(store: number, address: number): number {
    const { storedValues, initialValues, history } = this.open;
    const value = store === INITIAL ? initialValues[address] : storedValues[store];
    if (!Number.isNaN(value)) return value;
    const line = this.firstReads.get(store === INITIAL ? ~address : store) ?? Infinity;
    return line < this.line ? history.columns.readValues[this.log[line]] : NaN;
  }

  private noteShown(read: number, source: number): true {
    const address = this.open.problem.addresses[read];
    if (Number.isNaN(this.valueOf(source, address)))
      this.firstReads.set(source === INITIAL ? ~address : source, this.line);
    return true;
  }

  /** False if the read that failed is given up. */
  private goBack(read: number): boolean {
    if (this.line > this.stuckLine) this.startRounds();
    const givesUp = this.round > this.mostRounds || this.deadlines.wasted > this.allowedWaste;
    const lines = !givesUp && this.jumpsLeft-- > 0 ? this.findObstacles(read) : [];
    if (lines.length > 0) this.jumpToLatest(lines);
    else if (!givesUp) this.startNextRound();
    else this.wastePerLine = Math.max(BUFFERS.waste.leastPerLine, this.wastePerLine / 2);
    this.deadlines.undoTo(this.marks[slotOf(this.line)]);
    return !givesUp;
  }

  private startRounds(): void {
    this.allowedWaste += this.wastePerLine * (this.line - this.stuckLine);
    // Where going back has helped before, it is worth more tries.
    const helped = this.round <= this.mostRounds ? this.round : 0;
    this.mostRounds = Math.min(BUFFERS.rounds.most, this.mostRounds + helped);
    [this.stuckLine, this.round, this.jumpsLeft] = [this.line, 0, BUFFERS.jumps.fixed];
    if (this.obstacles.size > 0) this.obstacles.clear();
  }

  private startNextRound(): void {
    const round = ++this.round;
    if (round % BUFFERS.roundsPerDepth === 0)
      this.depthIndex = (this.depthIndex + 1) % BUFFERS.depths.length;
    const start =
      this.stuckLine -
      (mix(this.line, round) % (BUFFERS.linesBack.fixed + BUFFERS.linesBack.perRound * round));
    this.line = Math.max(this.oldestLine, Math.min(this.line, start));
    this.jumpsLeft = BUFFERS.jumps.fixed + BUFFERS.jumps.perRound * round;
    this.passedOver[slotOf(this.line)] = 0;
  }

  private jumpToLatest(lines: number[]): void {
    const line = (this.line = Math.max(...lines));
    const older = this.passedOver[slotOf(line)]++ > 0 ? this.obstacles.get(line) : undefined;
    this.obstacles.set(line, lines.concat(older ?? []));
  }

  /** The earlier lines where another source might let the read at this one have its own. */
  private findObstacles(read: number): number[] {
    const { line, log } = this;
    const { kinds, addresses } = this.open.history.columns;
    const lines = new Set(this.passedOver[slotOf(line)] > 0 ? this.obstacles.get(line) : undefined);
    for (const time of this.deadlines.blamed.view()) lines.add(time / this.ticks - 1);
    // Blame misses some obstacles, so every other round also suspects the last read of the address.
    for (let earlier = line - 1; this.round % 2 === 1 && earlier >= this.oldestLine; earlier--) {
      if (!(kinds[log[earlier]] & READ) || addresses[log[earlier]] !== addresses[read]) continue;
      lines.add(earlier);
      break;
    }
    return [...lines].filter((earlier) => earlier >= this.oldestLine && earlier < line);
  }
}

/** A number that looks random, and is 0 in the first round. */
function mix(item: number, round: number): number {
  return Math.imul(Math.imul(item + 1, 0x9e3779b1) >>> 7, Math.imul(round, 0x85ebca6b)) >>> 12;
}

function slotOf(line: number): number {
  return line & (BUFFERS.linesKept - 1);
}
