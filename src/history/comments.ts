import { firstAtLeast, grown, IntList } from "../base/arrays.js";
import { LIMITS } from "./limits.js";

const LF = 10;

/** By a hash of a text, where it was last put. A guess is checked before use, so all share these. */
const guesses = new Int32Array(2 ** 14);

/**
 * What the lines of operations say after `#`. They stay bytes until one is asked for, and a text
 * that comes again mostly shares the bytes of the first. They go by line and not by id, so they
 * hold for every excerpt of a history too.
 */
export class Comments {
  /** Of older operations of a live trace. */
  earlier: Comments | undefined = undefined;
  private readonly lines = new IntList();
  private readonly starts = new IntList();
  /** Each text ends with LF. */
  private texts = new Uint8Array(64);
  private used = 0;

  /** Lines must ascend. */
  add(line: number, bytes: Uint8Array, start: number, end: number): void {
    let hash = 0;
    for (let at = start; at < end; at++) hash = (hash * 31 + bytes[at]) | 0;
    const slot = Math.imul(hash, 0x9e3779b1 | 0) >>> 18;
    if (!this.holdsAt(guesses[slot], bytes, start, end)) {
      if (this.used + end - start >= LIMITS.commentBytes) return;
      guesses[slot] = this.append(bytes, start, end);
    }
    this.lines.push(line);
    this.starts.push(guesses[slot]);
  }

  on(line: number): string | undefined {
    const holder = this.holderOf(line);
    const start = holder.startOn(line);
    if (start < 0) return undefined;
    const bytes = holder.texts.subarray(start, holder.endOf(start));
    return new TextDecoder().decode(bytes).trim() || undefined;
  }

  /** Those of some lines, in memory of their own. */
  only(lines: Uint32Array, rows: Int32Array): Comments {
    const kept = new Comments();
    for (const row of rows) {
      const holder = this.holderOf(lines[row]);
      const start = holder.startOn(lines[row]);
      if (start >= 0) kept.add(lines[row], holder.texts, start, holder.endOf(start));
    }
    return kept;
  }

  private holderOf(line: number): Comments {
    const isOwn = this.lines.length > 0 && ((line - this.lines.items[0]) | 0) >= 0;
    return isOwn ? this : (this.earlier ?? this);
  }

  private startOn(line: number): number {
    const { items, length } = this.lines;
    const place = firstAtLeast(items, 0, length, line | 0);
    return place < length && items[place] === (line | 0) ? this.starts.items[place] : -1;
  }

  private endOf(start: number): number {
    let end = start;
    while (this.texts[end] !== LF) end++;
    return end;
  }

  private holdsAt(place: number, bytes: Uint8Array, start: number, end: number): boolean {
    const { texts } = this;
    if (place + end - start >= this.used) return false;
    for (let at = start; at < end; at++) if (texts[place++] !== bytes[at]) return false;
    return texts[place] === LF;
  }

  private append(bytes: Uint8Array, start: number, end: number): number {
    const place = this.used;
    this.used += end - start + 1;
    if (this.used > this.texts.length) this.texts = grown(this.texts, 2 * this.used);
    const { texts } = this;
    for (let at = start, to = place; at < end; at++) texts[to++] = bytes[at];
    texts[this.used - 1] = LF;
    return place;
  }
}
