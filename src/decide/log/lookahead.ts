import { IntList } from "../../base/arrays.js";
import { NONE } from "../../history/history.js";
import type { LogMachine } from "./machine.js";
import { LOG } from "./tuning.js";
import { differing } from "./words.js";

/**
 * Guesses which loads return which stores, from the accesses that wait at a word and those just
 * past. Loads and stores are parts here, and not lines.
 */
export class Lookahead {
  steps = 0;
  /** The last line in sight. */
  horizon = 0;
  /** How far apart two lines may be and still swap. */
  farthestSwap = 0;
  /** Whether a store counts as a supplier though it agrees with a load only in part, by chance. */
  isThorough = false;
  /** The suppliers that the last search found. */
  readonly suppliers = new IntList();

  /** The most bytes that a supplier gives. Past ones are compared with the waiting ones too. */
  mostGiven = 0;

  // By thread, in a scan of one word: the bytes of which it will not load the present value.
  private readonly shadows: Uint8Array;
  private readonly shadowScans: Int32Array;
  private scans = 0;

  // By store, as of its last survey: the bytes that waiting loads may get from it, and the first load.
  private readonly wantedBytes: Uint8Array;
  private readonly firstReaders: Int32Array;
  private readonly surveys: Int32Array;
  private survey = 1;

  constructor(private readonly machine: LogMachine) {
    const partCount = machine.accesses.words.length;
    this.shadows = new Uint8Array(machine.threadCount);
    this.shadowScans = new Int32Array(machine.threadCount);
    this.wantedBytes = new Uint8Array(partCount);
    this.firstReaders = new Int32Array(partCount);
    this.surveys = new Int32Array(partCount);
  }

  /** Call it when the machine has gone back. */
  forgetReaders(): void {
    this.survey++;
  }

  /** Adds pairs of a waiting load that a store would rob of its value, and the bytes at stake. */
  listVictims(store: number, victims: IntList): void {
    const { machine, shadows, shadowScans } = this;
    const { lines, words, loaded, stored, loadedBytes, storedBytes, shownBytes } = machine.accesses;
    const { next, firstHead } = machine.waitingAtWord;
    const { values, knownBytes } = machine.memory;
    const word = words[store];
    const own = machine.threads[lines[store]];
    const changed = differing(stored, store, values, word) | ~shownBytes[store] | ~knownBytes[word];
    const spoiled = storedBytes[store] & changed;
    if (spoiled === 0) return;
    const scan = ++this.scans;
    // A far victim is saved only by going before the last store, which must then be near.
    const last = machine.lastWriters[word];
    const isRace = last !== NONE && lines[store] - lines[last] <= this.farthestSwap;
    let farLoadsLeft: number = LOG.farLoads;
    let left: number = LOG.longestScan;
    for (let part = next[firstHead + word]; part < firstHead && --left > 0; part = next[part]) {
      if (lines[part] > this.horizon) {
        if (!isRace || (loadedBytes[part] & storedBytes[store] && --farLoadsLeft < 0)) break;
      }
      const thread = machine.threads[lines[part]];
      if (thread === own) continue;
      if (shadowScans[thread] !== scan) {
        shadowScans[thread] = scan;
        shadows[thread] = 0;
      }
      const wanted = loadedBytes[part] & spoiled & ~shadows[thread];
      shadows[thread] |= storedBytes[part];
      if (wanted === 0) continue;
      const wrong = differing(loaded, part, values, word) & knownBytes[word];
      shadows[thread] |= wanted & wrong;
      const lost = wanted & ~wrong & (differing(loaded, part, stored, store) | ~shownBytes[store]);
      if (lost !== 0) {
        victims.push(part);
        victims.push(lost);
      }
    }
    this.steps += LOG.longestScan - left;
  }

  /** Whether memory holds all that a load returns, as far as it is known. */
  matchesMemory(load: number): boolean {
    const { accesses, memory } = this.machine;
    const word = accesses.words[load];
    const wrong = differing(accesses.loaded, load, memory.values, word) & memory.knownBytes[word];
    return (wrong & accesses.loadedBytes[load]) === 0;
  }

  /** The first line by which waiting stores, besides one, give a victim its bytes again; or NONE. */
  lineOfReturn(victim: number, bytes: number, robber: number, lastLine: number): number {
    const { threads, accesses, waitingAtWord, memory } = this.machine;
    const { lines, words, loadedBytes, storedBytes } = accesses;
    const { next, firstHead } = waitingAtWord;
    const isKnown = !(loadedBytes[victim] & ~memory.knownBytes[words[victim]]);
    const wantsWhole = !this.isThorough && isKnown && this.matchesMemory(victim);
    for (let part = next[firstHead + words[victim]]; part < firstHead; part = next[part]) {
      if (lines[part] > lastLine) break;
      this.steps++;
      if (storedBytes[part] === 0 || part === robber) continue;
      if (part >= victim && threads[lines[part]] === threads[lines[victim]]) continue;
      if (wantsWhole && !this.fitsWholly(part, victim)) continue;
      if ((bytes &= ~this.givenBytes(part, victim)) === 0) return lines[part];
    }
    return NONE;
  }

  /**
   * Finds the waiting stores of other threads that could give a load one of some bytes, and returns
   * that byte. A store that differs in other bytes is left out if another store fits better.
   */
  findSuppliers(load: number, bytes: number, lastLine: number): number {
    const { suppliers, machine } = this;
    const { lines, words, storedBytes } = machine.accesses;
    const { next, firstHead } = machine.waitingAtWord;
    const thread = machine.threads[lines[load]];
    let supplied = 0;
    suppliers.length = 0;
    for (let part = next[firstHead + words[load]]; part < firstHead; part = next[part]) {
      if (lines[part] > lastLine) break;
      this.steps++;
      if (storedBytes[part] === 0 || machine.threads[lines[part]] === thread) continue;
      const given = this.givenBytes(part, load) & bytes;
      if (given === 0 || machine.isIdle(lines[part])) continue;
      supplied |= given;
      suppliers.push(part);
    }
    const hardest = bytes & ~supplied || bytes;
    this.keepBestSuppliers(load, hardest & -hardest);
    return hardest & -hardest;
  }

  /** Finds the last few stores that have run and gave a load's value in a byte, the latest first. */
  findPastSuppliers(load: number, byte: number, firstRank: number): void {
    const { suppliers, machine } = this;
    const { lines, words } = machine.accesses;
    let left: number = LOG.longestScan;
    suppliers.length = 0;
    let part = machine.lastWriters[words[load]];
    for (; part !== NONE && --left > 0; part = machine.previousWriters[part]) {
      if (suppliers.length > 0 && machine.ranks[lines[part]] < firstRank) break;
      const given = this.givenBytes(part, load);
      if (!(given & byte) || machine.isIdle(lines[part])) continue;
      if (this.isLikely(part, load)) suppliers.push(part);
      this.mostGiven = Math.max(this.mostGiven, countOf(given));
      if (suppliers.length === LOG.pastSuppliers) break;
    }
    this.steps += LOG.longestScan - left;
  }

  /** The part since which a byte has not had a load's value, or NONE if it has not had it of late. */
  findSpoiler(load: number, byte: number): number {
    const { lastWriters, previousWriters, replaced, accesses } = this.machine;
    let part = lastWriters[accesses.words[load]];
    for (let left: number = LOG.longestScan; part !== NONE && left > 0; left--) {
      const wrong = differing(accesses.loaded, load, replaced.values, part);
      if (!(wrong & replaced.knownBytes[part] & byte)) return part;
      part = previousWriters[part];
    }
    return NONE;
  }

  /**
   * The rivals of a store are the waiting ones that are logged before its first load. This adds the
   * lines of those that nobody loads, and tells whether another rival is loaded sooner.
   */
  listDeadRivals(store: number, lastLine: number, rivals: IntList): boolean {
    const { machine, firstReaders } = this;
    const { lines, words, stored, storedBytes } = machine.accesses;
    const { next, firstHead } = machine.waitingAtWord;
    const thread = machine.threads[lines[store]];
    let hasLiveRival = false;
    for (let part = next[firstHead + words[store]]; part < firstHead; part = next[part]) {
      const line = lines[part];
      if (line > lastLine) break;
      this.steps++;
      const shared = storedBytes[part] & storedBytes[store];
      if (shared === 0 || machine.threads[line] === thread || !machine.isPlainStore(line)) continue;
      const contested = shared & differing(stored, part, stored, store);
      if (!(contested & this.wantedBytesOf(store))) continue;
      if (line > lines[firstReaders[store]]) break;
      if (!(contested & this.wantedBytesOf(part))) rivals.push(line);
      else if (firstReaders[part] < firstReaders[store]) hasLiveRival = true;
    }
    return hasLiveRival;
  }

  private wantedBytesOf(store: number): number {
    const { machine, firstReaders, wantedBytes } = this;
    const { lines, words, loadedBytes, storedBytes } = machine.accesses;
    if (this.surveys[store] === this.survey) {
      const isWaiting = machine.ranks[lines[firstReaders[store]]] === NONE;
      if (isWaiting || wantedBytes[store] === 0) return wantedBytes[store];
    }
    const { next, firstHead } = machine.waitingAtWord;
    let wanted = 0;
    let farLoadsLeft: number = LOG.farLoads;
    let left: number = LOG.longestScan;
    let part = next[firstHead + words[store]];
    for (; part < firstHead && --left > 0 && wanted !== storedBytes[store]; part = next[part]) {
      if (!(loadedBytes[part] & storedBytes[store])) continue;
      if (wanted === 0) firstReaders[store] = part;
      wanted |= this.givenBytes(store, part);
      if (lines[part] > this.horizon && --farLoadsLeft < 0) break;
    }
    this.steps += LOG.longestScan - left;
    this.surveys[store] = this.survey;
    return (wantedBytes[store] = wanted);
  }

  private keepBestSuppliers(load: number, byte: number): void {
    const { suppliers } = this;
    const { items, length } = suppliers;
    this.mostGiven = 0;
    for (let index = 0; index < length; index++) {
      const given = this.givenBytes(items[index], load);
      if (given & byte) this.mostGiven = Math.max(this.mostGiven, countOf(given));
    }
    suppliers.length = 0;
    for (let index = 0; index < length; index++) {
      if (this.givenBytes(items[index], load) & byte && this.isLikely(items[index], load))
        suppliers.push(items[index]);
    }
  }

  /** A narrower store agrees by chance, as a rule, where a wider one agrees too. */
  private isLikely(store: number, load: number): boolean {
    const lacking = this.mostGiven - countOf(this.givenBytes(store, load));
    return (
      this.isThorough ||
      lacking <= 0 ||
      (lacking < LOG.bytesBeyondChance && this.fitsWholly(store, load))
    );
  }

  /** The bytes in which a store has, or may have, the value of a load. */
  private givenBytes(store: number, load: number): number {
    const { loaded, stored, loadedBytes, storedBytes, shownBytes } = this.machine.accesses;
    const wrong = differing(loaded, load, stored, store) & shownBytes[store];
    return storedBytes[store] & loadedBytes[load] & ~wrong;
  }

  private fitsWholly(store: number, load: number): boolean {
    const { loadedBytes, storedBytes } = this.machine.accesses;
    return this.givenBytes(store, load) === (storedBytes[store] & loadedBytes[load]);
  }
}

function countOf(bytes: number): number {
  let count = 0;
  for (; bytes !== 0; bytes &= bytes - 1) count++;
  return count;
}
