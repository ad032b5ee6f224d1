import { IntList } from "../base/arrays.js";
import type { HistoryBuilder } from "../history/builder.js";
import { takesLink } from "../history/details.js";
import { FENCE, RMW } from "../history/kinds.js";
import { PAIRED } from "../history/links.js";
import { ACQUIRE_MARK, fenceMarks, NO_RETURN, RELEASE_MARK, WEAK_MARK } from "../history/marks.js";
import { FENCE_SETS, LINK_WORDS, MARK_WORDS } from "./axe-words.js";
import { cursor, scanCount, Words } from "./cursor.js";

const SPACE = 32;
const CARET = 94;
const LOWER_A = 97;

/** The part of the fast path for what follows an operation: its marks, fence sets and links. */
export class ScannedDetails {
  marks = 0;
  /** Targets and sorts by turns. */
  private readonly links = new IntList();
  private readonly words = new Words<{ mark: number; sort: number }>();
  private readonly fenceSets = new Words<number>();

  constructor() {
    for (const { word, mark } of MARK_WORDS) this.words.add(word, { mark, sort: 0 });
    for (const { word, sort } of LINK_WORDS) this.words.add(word, { mark: 0, sort });
    this.fenceSets.add("tso", fenceMarks({ variant: "tso" }));
    for (const pred of FENCE_SETS) {
      for (const succ of FENCE_SETS)
        this.fenceSets.add(`${pred},${succ}`, fenceMarks({ pred, succ }));
    }
  }

  /** From the first word to the end of the last. False for anything that is not plainly valid. */
  scan(bytes: Uint8Array, kind: number, builder: HistoryBuilder, thread: number): boolean {
    const sets = kind === FENCE ? this.fenceSets.scan(bytes) : undefined;
    let marks = 0;
    let sorts = 0;
    this.links.length = 0;
    for (let more = sets === undefined || passToWord(bytes); more; more = passToWord(bytes)) {
      const word = this.words.scan(bytes);
      if (word === undefined || sorts & word.sort) return false;
      marks |= word.mark;
      sorts |= word.sort;
      if (word.sort === 0) continue;
      if (!takesLink(kind, word.sort)) return false;
      if (!this.scanDistances(bytes, word.sort, builder, builder.threadIndex(thread))) return false;
    }
    this.marks = sets ?? marks;
    if (kind === FENCE) return marks === 0;
    if (marks & NO_RETURN && kind !== RMW) return false;
    return !(marks & WEAK_MARK) || (marks & (ACQUIRE_MARK | RELEASE_MARK)) !== 0;
  }

  addLinks(builder: HistoryBuilder, id: number): void {
    const { items, length } = this.links;
    for (let at = 0; at < length; at += 2) builder.addLink(id, items[at], items[at + 1]);
  }

  private scanDistances(
    bytes: Uint8Array,
    sort: number,
    builder: HistoryBuilder,
    thread: number,
  ): boolean {
    let count = 0;
    for (; bytes[cursor.at] === SPACE && bytes[cursor.at + 1] === CARET; count++) {
      for (cursor.at += 2; bytes[cursor.at] === SPACE;) cursor.at++;
      const target = builder.idBefore(thread, scanCount(bytes));
      if (target === undefined) return false;
      this.links.push(target);
      this.links.push(sort);
    }
    return sort === PAIRED ? count === 1 : count > 0;
  }
}

function passToWord(bytes: Uint8Array): boolean {
  const follows = bytes[cursor.at] === SPACE && bytes[cursor.at + 1] >= LOWER_A;
  if (follows) cursor.at++;
  return follows;
}
