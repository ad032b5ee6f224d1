// In a long log, many far stores agree with a byte of a load by chance. Coherence rules them out.
import { firstAtLeast, groupByKey, IntList, lookedUp, type Groups } from "../../base/arrays.js";
import { inSlices, type Task } from "../../base/task.js";
import { NONE } from "../../history/history.js";
import type { LogMachine } from "./machine.js";
import { LOG } from "./tuning.js";
import { fingerprint } from "./words.js";

/** The number of a value that the log hides, and that may be any. */
const HIDDEN = 0;

/**
 * The accesses to one cell, known by their indexes in the order of the log. Every model puts them
 * in one sequence that keeps program order, and in which a load returns the last store.
 *
 * The clock of an access has, for each thread, a store that is no later in any such sequence. A load
 * learns what all the stores that it can still return have in common. The first sweep leaves out
 * those that are logged after it. Clocks that a further sweep does not lower are true, by induction
 * along the sequence.
 */
export class CellClocks {
  private readonly threadCount: number;
  private readonly lines: Int32Array;
  private readonly threads: Int32Array;
  /** The number of the value that an access is shown to load, or NONE. Two values may share one. */
  private readonly loadedValues: Int32Array;
  /** For a store, the group of its value and thread in `alike`. Otherwise NONE. */
  private readonly groups: Int32Array;
  private readonly alike: Groups;

  /** A row for each of the first so many accesses, once they are confirmed. */
  private clocks = new Int32Array(0);
  private clocked = 0;
  /** By thread: its last access with a clock, which stands for the later ones; or NONE. */
  private readonly lastClocked: Int32Array;
  private readonly common: Int32Array;

  /** `cell` is some bytes of a word, and `parts` are all those at that word. */
  constructor({ accesses, threads, threadCount }: LogMachine, parts: Int32Array, cell: number) {
    const { loaded, stored, loadedBytes, storedBytes, shownBytes } = accesses;
    const [lines, loads, groups] = [0, 0, 0].map(() => new IntList(parts.length));
    const numbers = new Map<number, number>();
    const mostValues = Math.ceil(LOG.mostClockCells / threadCount);
    const numberOf = (value: number): number =>
      1 + ((numbers.get(value) ?? numbers.set(value, numbers.size).size - 1) % mostValues);
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      if (!((loadedBytes[part] | storedBytes[part]) & cell)) continue;
      const line = accesses.lines[part];
      const value = shownBytes[part] & cell ? numberOf(fingerprint(stored, part, cell)) : HIDDEN;
      lines.push(line);
      loads.push(loadedBytes[part] & cell ? numberOf(fingerprint(loaded, part, cell)) : NONE);
      groups.push(storedBytes[part] & cell ? value * threadCount + threads[line] : NONE);
    }
    [this.lines, this.loadedValues, this.groups] = [lines.view(), loads.view(), groups.view()];
    this.threadCount = threadCount;
    this.threads = lookedUp(this.lines, threads);
    this.alike = groupByKey(this.groups, (1 + Math.min(mostValues, numbers.size)) * threadCount);
    this.lastClocked = new Int32Array(threadCount).fill(NONE);
    this.common = new Int32Array(threadCount);
  }

  /** Gives a clock to the accesses before a line, unless they are too many or do not settle. */
  *confirm(endLine: number): Task<void> {
    const { threadCount, lines, threads } = this;
    const count = firstAtLeast(lines, 0, lines.length, endLine);
    if (this.clocks.length > 0 || count * threadCount > LOG.mostClockCells) return;
    this.clocks = new Int32Array(count * threadCount);
    for (let access = 0; access < count; access++) this.lastClocked[threads[access]] = access;
    for (let sweep = 0; sweep < LOG.mostSweeps && this.clocked === 0; sweep++) {
      const views = Array.from({ length: threadCount }, () => new View(threadCount));
      let isLowered = sweep === 0;
      yield* inSlices(count, (first, end) => {
        for (let access = first; access < end; access++)
          if (this.update(access, views[threads[access]], sweep === 0)) isLowered = true;
      });
      if (!isLowered) this.clocked = count;
    }
  }

  /** Visits the lines of the stores that the load on a line may have returned. */
  visitSources(line: number, visit: (line: number) => void): void {
    const { threadCount, lines, clocks, clocked } = this;
    const { start, members } = this.alike;
    const load = firstAtLeast(lines, 0, lines.length, line);
    const reader = this.threads[load];
    for (const value of [this.loadedValues[load], HIDDEN]) {
      for (let writer = 0; writer < threadCount; writer++) {
        const group = value * threadCount + writer;
        const known = load < clocked ? clocks[load * threadCount + writer] : NONE;
        // An atomic's clock has the atomic itself, and not its thread's store before it.
        const least = known === load ? this.storeBefore(load) : known;
        let index = firstAtLeast(members, start[group], start[group + 1], least);
        for (; index < start[group + 1] && !this.follows(members[index], load, reader); index++)
          visit(lines[members[index]]);
      }
    }
  }

  private storeBefore(access: number): number {
    const { threads, groups } = this;
    let store = access - 1;
    while (store >= 0 && (threads[store] !== threads[access] || groups[store] === NONE)) store--;
    return store;
  }

  private follows(store: number, load: number, reader: number): boolean {
    if (this.threads[store] === reader) return store >= load;
    const standIn = Math.min(store, this.lastClocked[this.threads[store]]);
    if (this.clocked === 0 || standIn === NONE) return false;
    return this.clocks[standIn * this.threadCount + reader] >= load;
  }

  /** Takes a thread's view past an access. True if that lowers the clock of the access. */
  private update(access: number, view: View, isFirstSweep: boolean): boolean {
    const { threadCount, clocks, common } = this;
    const { clock } = view;
    const value = this.loadedValues[access];
    if (value !== NONE) {
      if (view.firstValue === NONE) view.firstValue = value;
      view.isPastStart ||= value !== view.firstValue;
      if (view.isPastStart && this.findCommon(access, clock, isFirstSweep)) {
        for (let thread = 0; thread < threadCount; thread++)
          clock[thread] = Math.max(clock[thread], common[thread]);
      }
    }
    if (this.groups[access] !== NONE) {
      clock[this.threads[access]] = access;
      view.isPastStart = true;
    }
    let isLowered = false;
    for (let thread = 0, at = access * threadCount; thread < threadCount; thread++, at++) {
      if (clock[thread] < clocks[at]) isLowered = true;
      clocks[at] = clock[thread];
    }
    return isLowered;
  }

  /** Fills `common` from the first store of each thread that a load can return. False if that is idle. */
  private findCommon(load: number, clock: Int32Array, isFirstSweep: boolean): boolean {
    const { threadCount, clocks, common, lastClocked } = this;
    let hasEarlierSource = false;
    for (let thread = 0; thread < threadCount; thread++) common[thread] = this.lines.length;
    for (let writer = 0; writer < threadCount; writer++) {
      const store = Math.min(
        this.firstStore(this.loadedValues[load], writer, clock[writer]),
        this.firstStore(HIDDEN, writer, clock[writer]),
      );
      if (store === clock[writer]) return false;
      if (store === this.lines.length || writer === this.threads[load]) continue;
      if (store < load) hasEarlierSource = true;
      else if (isFirstSweep) continue;
      const row = Math.min(store, lastClocked[writer]) * threadCount;
      if (row < 0) return false;
      for (let thread = 0; thread < threadCount; thread++)
        common[thread] = Math.min(common[thread], clocks[row + thread]);
    }
    // A load that only far stores could explain would carry all clocks off into the future.
    return hasEarlierSource;
  }

  /** A thread's first store of a value from some access on, or the number of accesses. */
  private firstStore(value: number, writer: number, least: number): number {
    const { start, members } = this.alike;
    const group = value * this.threadCount + writer;
    const index = firstAtLeast(members, start[group], start[group + 1], least);
    return index < start[group + 1] ? members[index] : this.lines.length;
  }
}

/** What a thread is sure of, at some point of a sweep. */
class View {
  readonly clock: Int32Array;
  /** Once it has stored, or loaded two values, it cannot load the initial one. */
  isPastStart = false;
  firstValue = NONE;

  constructor(threadCount: number) {
    this.clock = new Int32Array(threadCount).fill(NONE);
  }
}
