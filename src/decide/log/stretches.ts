import { NONE, type Columns, type History } from "../../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../../history/kinds.js";
import { LinkList, type Links } from "../../history/links.js";
import { RELEASE_MARK, STORED_UNKNOWN, WEAK_MARK } from "../../history/marks.js";
import { pickColumns, rowsWhere } from "../../history/selection.js";
import type { Lowered } from "../lowering/lowered.js";
import { Pieces } from "../lowering/pieces.js";
import type { Follower } from "./follower.js";
import type { LogMachine } from "./machine.js";
import { LOG } from "./tuning.js";
import { differing } from "./words.js";

const enum Kept {
  No,
  /**
   * Only what it stores or fences. A load needs its thread's last stores beside it, since without
   * them the rules on forwarding would order it more.
   */
  NoLoad,
  Whole,
}

/** Parts of a log around a follower's stall, each a history whose violations are the whole log's. */
export class Stretches {
  constructor(
    private readonly lowered: Lowered,
    private readonly follower: Follower,
  ) {}

  /**
   * The lines within reach, and every store that could have given one of their loads a value,
   * however far away. Without the loads around them, those are quick to rule out.
   */
  stretch(reach: number, sourcesOf?: (load: number) => number[]): Pieces {
    const { machine, record } = this.follower;
    const { ids } = machine;
    const [first, end] = [Math.max(0, record - reach), Math.min(ids.length, record + reach)];
    const kept = new Uint8Array(ids.length);
    keepStores(machine, first, end, kept, !sourcesOf);
    for (let line = first; sourcesOf && line < end; line++)
      for (const store of sourcesOf(ids[line])) kept[store] = Kept.NoLoad;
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

/** Keeps each thread's last stores before the loads, and `byValue`, all stores of their values. */
function keepStores(
  { accesses, ids, threads, threadCount, traits }: LogMachine,
  first: number,
  end: number,
  kept: Uint8Array,
  byValue: boolean,
): void {
  const { firstParts, lines, words, loaded, stored, loadedBytes, storedBytes, shownBytes } =
    accesses;
  /** By word: a load of each value and width, and the bytes of each of its cells. */
  const wanted: (Map<string, [part: number, cell: number]> | undefined)[] = new Array(
    accesses.wordCount,
  );
  for (let part = firstParts[first]; part < firstParts[end]; part++) {
    if (!(traits[lines[part]] & READ)) continue;
    const loads = (wanted[words[part]] ??= new Map());
    for (const cell of accesses.cellsOf(part, loadedBytes[part])) {
      const key = `${cell} ${accesses.loadedIn(part, cell)}`;
      loads.set(key, [part, cell]);
    }
  }
  const lists = wanted.map((loads) => loads && Int32Array.from([...loads.values()].flat()));
  const overwritten = new Map<number, number>();
  for (let part = firstParts[ids.length] - 1; part >= 0; part--) {
    const loads = lists[words[part]];
    if (storedBytes[part] === 0 || loads === undefined) continue;
    const line = lines[part];
    let isKept = false;
    for (let index = 0; byValue && !isKept && index < loads.length; index += 2) {
      const wrong = differing(loaded, loads[index], stored, part) & shownBytes[part];
      isKept = (loads[index + 1] & storedBytes[part] & ~wrong) === loads[index + 1];
    }
    if (line < first) {
      const lane = words[part] * threadCount + threads[line];
      const bytes = overwritten.get(lane) ?? 0;
      if (storedBytes[part] & ~bytes) overwritten.set(lane, bytes | storedBytes[part]);
      isKept ||= (storedBytes[part] & ~bytes) !== 0;
    }
    if (isKept) kept[ids[line]] = Kept.NoLoad;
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
