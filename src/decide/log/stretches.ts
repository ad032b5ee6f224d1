import { firstAtLeast, groupByKey, membersOf, type Groups } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { NONE, type Columns, type History } from "../../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../../history/kinds.js";
import { LinkList, type Links } from "../../history/links.js";
import { RELEASE_MARK, STORED_UNKNOWN, WEAK_MARK } from "../../history/marks.js";
import { pickColumns, rowsWhere } from "../../history/selection.js";
import type { Lowered } from "../lowering/lowered.js";
import { Pieces } from "../lowering/pieces.js";
import { CellClocks } from "./cell-clocks.js";
import type { Follower } from "./follower.js";
import { LOG } from "./tuning.js";

const enum Kept {
  No,
  /**
   * Only what it stores or fences. A load needs its thread's last stores beside it, since without
   * them the rules on forwarding would order it more.
   */
  NoLoad,
  Whole,
}

/** The ids of the stores that a load could have returned. */
export type SourceList = (load: number) => number[];

/** Parts of a log around a follower's stall, each a history whose violations are the whole log's. */
export class Stretches {
  private readonly partsAtWord: Groups;
  /** By word and bytes: the cells that some stretch has loaded. */
  private readonly cells = new Map<number, CellClocks>();

  constructor(
    private readonly lowered: Lowered,
    private readonly follower: Follower,
  ) {
    const { words, wordCount } = follower.machine.accesses;
    this.partsAtWord = groupByKey(words, wordCount);
  }

  /**
   * The lines within reach, and every store that could have given one of their loads a value,
   * however far away, unless `sourcesOf` or else coherence rules it out.
   */
  *stretch(reach: number, sourcesOf?: SourceList): Task<Pieces> {
    const { machine, record } = this.follower;
    const { ids, accesses } = machine;
    const { firstParts, lines, words, loadedBytes } = accesses;
    const [first, end] = [Math.max(0, record - reach), Math.min(ids.length, record + reach)];
    const kept = new Uint8Array(ids.length);
    const keepLine = (line: number): void => void (kept[ids[line]] = Kept.NoLoad);
    if (sourcesOf) {
      for (let line = first; line < end; line++)
        for (const store of sourcesOf(ids[line])) kept[store] = Kept.NoLoad;
    } else {
      for (let part = firstParts[first]; part < firstParts[end]; part++) {
        for (const bytes of accesses.cellsOf(part, loadedBytes[part])) {
          const cell = this.cellAt(words[part], bytes);
          yield* cell.confirm(record + LOG.longestStretch);
          cell.visitSources(lines[part], keepLine);
        }
      }
    }
    this.visitLastStores(first, end, keepLine);
    for (let line = first; line < end; line++) kept[ids[line]] = Kept.Whole;
    return this.partOf(kept);
  }

  /** All accesses to the words that several threads use. Undefined unless most words are private. */
  sharedWords(): Pieces | undefined {
    const { accesses, ids, threads } = this.follower.machine;
    const { firstParts, lines, words, wordCount, storedBytes } = accesses;
    const users = new Int32Array(wordCount).fill(NONE);
    const [isShared, isStored] = [new Uint8Array(wordCount), new Uint8Array(wordCount)];
    for (let part = 0; part < firstParts[ids.length]; part++) {
      const [word, thread] = [words[part], threads[lines[part]]];
      if (users[word] !== NONE && users[word] !== thread) isShared[word] = 1;
      users[word] = thread;
      isStored[word] |= storedBytes[part];
    }
    const count = (shared: number): number =>
      isStored.filter((stored, word) => stored && isShared[word] === shared).length;
    if (count(0) <= LOG.privateWords.fixed + LOG.privateWords.perSharedWord * count(1))
      return undefined;
    const kept = new Uint8Array(ids.length);
    for (let line = 0; line < ids.length; line++) {
      let sharedParts = 0;
      for (let part = firstParts[line]; part < firstParts[line + 1]; part++)
        sharedParts += isShared[words[part]];
      if (sharedParts > 0)
        kept[ids[line]] =
          sharedParts < firstParts[line + 1] - firstParts[line] ? Kept.NoLoad : Kept.Whole;
    }
    return this.partOf(kept);
  }

  private cellAt(word: number, bytes: number): CellClocks {
    const key = 256 * word + bytes;
    const parts = membersOf(this.partsAtWord, word);
    const cell = this.cells.get(key) ?? new CellClocks(this.follower.machine, parts, bytes);
    this.cells.set(key, cell);
    return cell;
  }

  /** Each thread's last stores before some lines, to the words that are loaded there. */
  private visitLastStores(first: number, end: number, visit: (line: number) => void): void {
    const { accesses, threads, threadCount, traits } = this.follower.machine;
    const { firstParts, lines, words, storedBytes } = accesses;
    const loadedWords = new Set<number>();
    for (let part = firstParts[first]; part < firstParts[end]; part++)
      if (traits[lines[part]] & READ) loadedWords.add(words[part]);
    for (const word of loadedWords) {
      const parts = membersOf(this.partsAtWord, word);
      const overwritten = new Uint8Array(threadCount);
      for (let index = firstAtLeast(parts, 0, parts.length, firstParts[first]); index-- > 0;) {
        const [line, bytes] = [lines[parts[index]], storedBytes[parts[index]]];
        if (bytes & ~overwritten[threads[line]]) visit(line);
        overwritten[threads[line]] |= bytes;
      }
    }
  }

  private partOf(kept: Uint8Array): Pieces {
    const { history } = this.lowered;
    keepOrdering(history, kept);
    const { kinds, positions, links } = history.columns;
    const isKept = (id: number): boolean =>
      kept[id] === Kept.Whole || (kept[id] === Kept.NoLoad && kinds[id] !== READ);
    const rows = rowsWhere(history.length, isKept);
    const columns = pickColumns(history.columns, rows);
    for (let id = 0; id < rows.length; id++)
      if (kept[rows[id]] === Kept.NoLoad && kinds[rows[id]] === RMW) makePlainStore(columns, id);
    columns.positions = positions ? Array.from(rows, (id) => positions[id]) : rows;
    columns.links = links && linksAmong(links, rows, kept);
    columns.final = new Map();
    dropUnusedAddresses(this.lowered, columns);
    // An operation without a request time has that of the one before it, which may be gone.
    if (columns.requestTimes?.includes(NONE))
      columns.requestTimes = columns.responseTimes = undefined;
    return new Pieces(columns, history, rows);
  }
}

/** Between two accesses of a thread, keeps one of each sort of fence and of release. */
function keepOrdering({ columns, length }: History, kept: Uint8Array): void {
  const { kinds, threads, threadIds, marks } = columns;
  const sortsSeen = threadIds.map((): number[] => []);
  for (let id = 0; id < length; id++) {
    const bits = marks === undefined ? 0 : marks[id];
    const seen = sortsSeen[threads[id]];
    if (kept[id] !== Kept.No) seen.length = 0;
    else if (kinds[id] === FENCE || (kinds[id] & WRITE && bits & RELEASE_MARK)) {
      const sort = (bits << 3) | kinds[id];
      if (!seen.includes(sort) && seen.push(sort)) kept[id] = Kept.NoLoad;
    }
  }
}

function makePlainStore({ kinds, readValues, marks }: Columns, id: number): void {
  [kinds[id], readValues[id]] = [WRITE, 0];
  if (marks)
    marks[id] &= STORED_UNKNOWN | (marks[id] & RELEASE_MARK ? RELEASE_MARK | WEAK_MARK : 0);
}

function linksAmong({ start, targets, sorts }: Links, rows: Int32Array, kept: Uint8Array): Links {
  const newIds = new Map<number, number>();
  const links = new LinkList();
  rows.forEach((row, id) => {
    if (kept[row] === Kept.Whole) newIds.set(row, id);
    for (let link = start[row]; link < start[row + 1]; link++) {
      const target = newIds.get(targets[link]);
      if (target !== undefined) links.add(id, target, sorts[link]);
    }
  });
  return links.toLinks(rows.length);
}

/** An initial value gets its width spelled out, since the access that implied it may be gone. */
function dropUnusedAddresses({ history, cells }: Lowered, columns: Columns): void {
  const { addressNames, initial } = history.columns;
  const newIndexes = new Int32Array(addressNames.length).fill(NONE);
  columns.addressNames = [];
  const indexOf = (address: number): number => {
    if (newIndexes[address] === NONE)
      newIndexes[address] = columns.addressNames.push(addressNames[address]) - 1;
    return newIndexes[address];
  };
  columns.addresses = columns.addresses.map((address) =>
    address === NONE ? NONE : indexOf(address),
  );
  columns.initial = new Map();
  for (const [address, stated] of initial) {
    const width = cells?.widthOfStated(address, stated) || undefined;
    if (width || newIndexes[address] !== NONE)
      columns.initial.set(indexOf(address), { ...stated, width });
  }
}
