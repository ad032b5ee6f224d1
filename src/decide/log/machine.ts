import { grown, IntList, lookedUp, ranksOf } from "../../base/arrays.js";
import { Queues } from "../../base/queues.js";
import { NONE, type History } from "../../history/history.js";
import { FENCE } from "../../history/kinds.js";
import { ACCESS, CONDITIONAL_STORE, LOAD, STORE } from "../../models/rules.js";
import type { TimeOrder } from "../lowering/lowered.js";
import { Deadlines } from "./deadlines.js";
import type { Overtaking } from "./overtaking.js";
import { ALL_BYTES, copyBytes, differing, type WordAccesses, type WordMemory } from "./words.js";

/**
 * Runs the lines of a log against a memory, in any order that the model allows, and can take them
 * back. A line may run once `listAwaited` gives nothing and `canRun` is true. Whoever keeps to that
 * has a witness in `trail`, however they choose.
 */
export class LogMachine {
  // By line. The final values are a thread of their own.
  readonly threads: Int32Array;
  readonly traits: Uint16Array;
  /** Its place in the trail, or NONE until it has run. */
  readonly ranks: Int32Array;
  readonly trail: IntList;
  readonly threadCount: number;

  // What has not run: all lines, those of each thread, and the parts at each word.
  readonly waiting: Queues;
  readonly waitingInThread: Queues;
  readonly waitingAtWord: Queues;

  readonly memory: WordMemory;
  /** By word, and by part: the last part to change the word, and the one before it; or NONE. */
  readonly lastWriters: Int32Array;
  readonly previousWriters: Int32Array;
  /** By part: the word before that part changed it. */
  readonly replaced: WordMemory;
  /** The LRs that have run before their SCs. */
  private readonly reservations: number[] = [];
  /** By line: the other half of an exclusive pair, or NONE. */
  private readonly partners: Int32Array | undefined;
  private readonly deadlines: Deadlines | undefined;
  private postponed: Uint8Array | undefined = undefined;
  private readonly forwarders = new IntList();

  constructor(
    history: History,
    readonly ids: Int32Array,
    readonly accesses: WordAccesses,
    private readonly overtaking: Overtaking,
    timeOrder: TimeOrder,
  ) {
    const { lineCount, words, wordCount } = accesses;
    const { threads, threadIds } = history.columns;
    this.threadCount = threadIds.length + 1;
    this.threads = new Int32Array(lineCount).fill(threadIds.length, ids.length);
    this.threads.set(lookedUp(ids, threads));
    this.traits = new Uint16Array(lineCount).fill(LOAD, ids.length);
    for (let line = 0; line < ids.length; line++) this.traits[line] = overtaking.traits[ids[line]];
    this.ranks = new Int32Array(lineCount).fill(NONE);
    this.trail = new IntList(lineCount);
    this.waiting = new Queues(lineCount, 1);
    this.waitingInThread = new Queues(lineCount, this.threadCount, this.threads);
    this.waitingAtWord = new Queues(words.length, wordCount, words);
    const { values, knownBytes } = accesses.initial as WordMemory;
    this.memory = { values: values.slice(), knownBytes: knownBytes.slice() };
    this.lastWriters = new Int32Array(wordCount).fill(NONE);
    this.previousWriters = new Int32Array(words.length);
    this.replaced = {
      values: new Int32Array(2 * words.length),
      knownBytes: new Uint8Array(words.length),
    };
    const { partners } = overtaking;
    this.partners =
      partners && grown(lookedUp(lookedUp(ids, partners), ranksOf(ids)), lineCount, NONE);
    const isTimed = timeOrder.window !== undefined || timeOrder.realTime;
    this.deadlines = isTimed ? new Deadlines(history, ids, timeOrder) : undefined;
  }

  /** The first line that has not run, or the number of lines. */
  get oldest(): number {
    return this.waiting.first(0);
  }

  /**
   * Before any line has run, sets some aside for after the final values. They never run, and only
   * hold back what they precede. So does a fence after one of them.
   */
  postpone(lines: number[]): void {
    const { firstParts } = this.accesses;
    const postponed = (this.postponed = new Uint8Array(this.ranks.length));
    const lagging = new Uint8Array(this.threadCount);
    for (const line of lines) postponed[line] = 1;
    for (let line = 0; line < postponed.length; line++) {
      if (!(this.traits[line] & ACCESS)) postponed[line] = lagging[this.threads[line]];
      if (postponed[line] === 0) continue;
      lagging[this.threads[line]] = 1;
      this.waiting.take(line);
      this.deadlines?.take(line);
      for (let part = firstParts[line]; part < firstParts[line + 1]; part++)
        this.waitingAtWord.take(part);
    }
  }

  isPostponed(line: number): boolean {
    return this.postponed !== undefined && this.postponed[line] === 1;
  }

  /** Adds the waiting lines that must run before one, the latest first. Some stand for others. */
  listAwaited(line: number, awaited: IntList): void {
    const { ids, traits, overtaking, forwarders } = this;
    const overdue = this.overdueBefore(line);
    if (overdue !== NONE) return awaited.push(overdue);
    const { previous, firstHead } = this.waitingInThread;
    if (previous[line] >= firstHead || line >= ids.length) return;
    const id = ids[line];
    let kept = traits[line] & ACCESS ? overtaking.classesKeptBefore(id) : ~0;
    let barrier = NONE;
    forwarders.length = 0;
    for (let earlier = previous[line]; earlier < firstHead; earlier = previous[earlier]) {
      if (traits[earlier] & (kept | FENCE)) {
        awaited.push(earlier);
        if (traits[earlier] & FENCE) return;
      } else if (!(traits[earlier] & ACCESS)) {
        kept |= overtaking.classesFenced(ids[earlier], id);
        if (barrier === NONE && overtaking.isInstructionBarrier(ids[earlier]))
          barrier = ids[earlier];
      } else if (this.holdsBack(earlier, line, barrier)) awaited.push(earlier);
    }
  }

  /** A waiting line that the end of the log, a window or real time puts before one; or NONE. */
  overdueBefore(line: number): number {
    const { oldest, ids } = this;
    if (line >= ids.length) return oldest < ids.length ? oldest : NONE;
    return this.deadlines === undefined ? NONE : this.deadlines.overdueBefore(line, oldest);
  }

  /** Whether a line gets the values that it loads, and breaks no reservation. */
  canRun(line: number): boolean {
    if (this.isPostponed(line)) return false;
    const { firstParts } = this.accesses;
    for (let part = firstParts[line]; part < firstParts[line + 1]; part++)
      if (this.missingBytes(part) !== 0) return false;
    return this.reservations.length === 0 || this.reservationAgainst(line) === NONE;
  }

  /** The bytes in which a part would load another value than the log shows. */
  missingBytes(part: number): number {
    const { loadedBytes, loaded, words } = this.accesses;
    const { values, knownBytes } = this.memory;
    const word = words[part];
    const missing = differing(loaded, part, values, word) & loadedBytes[part] & knownBytes[word];
    return missing === 0 ? 0 : missing & ~this.bufferedBytes(part);
  }

  /** The bytes that a part takes from its thread's waiting stores, which `holdsBack` has compared. */
  bufferedBytes(part: number): number {
    const { firstParts, lines, words, storedBytes } = this.accesses;
    const { previous, firstHead } = this.waitingInThread;
    let buffered = 0;
    for (let line = previous[lines[part]]; line < firstHead; line = previous[line]) {
      for (let own = firstParts[line]; own < firstParts[line + 1]; own++)
        if (words[own] === words[part]) buffered |= storedBytes[own];
    }
    return buffered;
  }

  /** The LR of another thread that a store would break, or that another LR would clash with. */
  reservationAgainst(line: number): number {
    if (!(this.traits[line] & STORE) && this.conditionalStoreOf(line) === NONE) return NONE;
    for (const reserver of this.reservations) {
      if (this.threads[reserver] !== this.threads[line] && this.overlap(reserver, line))
        return reserver;
    }
    return NONE;
  }

  /** A store that is neither an atomic nor an SC. */
  isPlainStore(line: number): boolean {
    return (this.traits[line] & (ACCESS | CONDITIONAL_STORE)) === STORE;
  }

  /** Running it sooner can harm no other line. */
  isHarmless(line: number): boolean {
    return this.traits[line] & STORE ? this.isIdle(line) : this.conditionalStoreOf(line) === NONE;
  }

  /** Whether a store is an atomic that stores what it found, as a failed test-and-set does. */
  isIdle(line: number): boolean {
    if (!(this.traits[line] & LOAD)) return false;
    const { firstParts, loaded, stored, loadedBytes, shownBytes, bytes } = this.accesses;
    for (let part = firstParts[line]; part < firstParts[line + 1]; part++) {
      const same = loadedBytes[part] & shownBytes[part] & ~differing(loaded, part, stored, part);
      if (same !== bytes[part]) return false;
    }
    return true;
  }

  /** The line of an LR's SC. NONE for any other line. */
  conditionalStoreOf(line: number): number {
    return this.partners !== undefined && this.partners[line] > line ? this.partners[line] : NONE;
  }

  run(line: number): void {
    const { firstParts, words, loadedBytes, storedBytes } = this.accesses;
    const { knownBytes } = this.memory;
    for (let part = firstParts[line]; part < firstParts[line + 1]; part++) {
      const unknown = loadedBytes[part] & ~knownBytes[words[part]];
      if (storedBytes[part] !== 0 || unknown !== 0) this.write(part, unknown);
      this.waitingAtWord.take(part);
    }
    this.ranks[line] = this.trail.length;
    this.trail.push(line);
    this.waiting.take(line);
    this.deadlines?.take(line);
    this.waitingInThread.take(line);
    if (this.partners !== undefined && this.partners[line] !== NONE)
      this.updateReservation(line, this.partners[line]);
  }

  undoTo(rank: number): void {
    const { trail, lastWriters, memory, replaced } = this;
    const { firstParts, words } = this.accesses;
    while (trail.length > rank) {
      const line = trail.pop();
      this.ranks[line] = NONE;
      this.waiting.putBack(line);
      this.deadlines?.putBack(line);
      this.waitingInThread.putBack(line);
      for (let part = firstParts[line + 1] - 1; part >= firstParts[line]; part--) {
        const word = words[part];
        this.waitingAtWord.putBack(part);
        if (lastWriters[word] !== part) continue;
        lastWriters[word] = this.previousWriters[part];
        copyBytes(ALL_BYTES, replaced.values, part, memory.values, word);
        memory.knownBytes[word] = replaced.knownBytes[part];
      }
      if (this.partners !== undefined && this.partners[line] !== NONE)
        this.updateReservation(line, this.partners[line]);
    }
  }

  /** A load writes too, where it is the first to show what an unknown byte holds. */
  private write(part: number, unknown: number): void {
    const { words, loaded, stored, storedBytes, shownBytes } = this.accesses;
    const { memory, replaced, lastWriters } = this;
    const word = words[part];
    this.previousWriters[part] = lastWriters[word];
    lastWriters[word] = part;
    copyBytes(ALL_BYTES, memory.values, word, replaced.values, part);
    replaced.knownBytes[part] = memory.knownBytes[word];
    if (storedBytes[part] !== 0) {
      copyBytes(storedBytes[part], stored, part, memory.values, word);
      memory.knownBytes[word] = (memory.knownBytes[word] & ~storedBytes[part]) | shownBytes[part];
    } else {
      const revealed = unknown & ~this.bufferedBytes(part);
      copyBytes(revealed, loaded, part, memory.values, word);
      memory.knownBytes[word] |= revealed;
    }
  }

  /** Call it when an LR or an SC has just run or been taken back. */
  private updateReservation(line: number, partner: number): void {
    const { reservations, ranks } = this;
    const [load, store] = line < partner ? [line, partner] : [partner, line];
    if (ranks[load] !== NONE && ranks[store] === NONE) reservations.push(load);
    else reservations.splice(reservations.indexOf(load), 1);
  }

  private holdsBack(earlier: number, line: number, barrier: number): boolean {
    const { overtaking, ids, forwarders } = this;
    if (overtaking.isHeldBack(ids[earlier], ids[line], barrier)) return true;
    for (let index = 0; index < forwarders.length; index++)
      if (overtaking.waitsFor(ids[forwarders.items[index]], ids[earlier])) return true;
    if (!this.overlap(earlier, line)) return false;
    if (this.traits[earlier] & LOAD || !overtaking.mayForward(ids[earlier], ids[line])) return true;
    if (!this.forwardsRightValue(earlier, line)) return true;
    forwarders.push(earlier);
    return false;
  }

  /** Whether a store has a load's value in all the bytes that later stores of the thread leave. */
  private forwardsRightValue(store: number, load: number): boolean {
    const { firstParts, words, loaded, stored, loadedBytes, storedBytes, shownBytes } =
      this.accesses;
    const { forwarders } = this;
    for (let part = firstParts[load]; part < firstParts[load + 1]; part++) {
      const own = this.partAt(store, words[part]);
      if (own === NONE) continue;
      let wrong = differing(loaded, part, stored, own) | ~shownBytes[own];
      for (let index = 0; index < forwarders.length; index++) {
        const later = this.partAt(forwarders.items[index], words[part]);
        if (later !== NONE) wrong &= ~storedBytes[later];
      }
      if (wrong & loadedBytes[part] & storedBytes[own]) return false;
    }
    return true;
  }

  private overlap(left: number, right: number): boolean {
    const { firstParts, words, bytes } = this.accesses;
    for (let part = firstParts[left]; part < firstParts[left + 1]; part++) {
      const other = this.partAt(right, words[part]);
      if (other !== NONE && bytes[other] & bytes[part]) return true;
    }
    return false;
  }

  /** The part of an access at a word, or NONE. */
  private partAt(line: number, word: number): number {
    const { firstParts, words } = this.accesses;
    const part = firstParts[line] + word - words[firstParts[line]];
    return part >= firstParts[line] && part < firstParts[line + 1] ? part : NONE;
  }
}
