import { InputError } from "../history/input-error.js";
import { LIMITS } from "../history/limits.js";
import { byteSize } from "../base/wording.js";
import { joined, NO_BYTES, textOf } from "./bytes.js";
import type { Source } from "./reader.js";

export const LF = 10;
export const CR = 13;
const ESCAPE = "\x1b";

/** Regroups chunks into blocks of whole lines. A line ends with LF, CRLF or CR. */
export class Lines {
  /** The number of the line that was read last. */
  number = 0;
  /** Whether the last line of the input lacks a line end, as in a log that was cut short. */
  endsMidLine = false;
  /** That line, once `end` has been called. */
  cutLine = "";
  block: Uint8Array = NO_BYTES;
  /** Where the next line starts in the block. */
  position = 0;
  private readonly waitingBlocks: Uint8Array[] = [];
  private unfinished: Uint8Array[] = [];
  private unfinishedBytes = 0;
  private endedWithCr = false;
  private file: string | undefined;

  constructor({ file }: Source) {
    this.file = file;
  }

  /** Call only once `hasNext` is false. */
  push(chunk: Uint8Array): void {
    if (chunk.length === 0) return;
    let start = this.endedWithCr && chunk[0] === LF ? 1 : 0;
    this.endedWithCr = chunk[chunk.length - 1] === CR;
    let end = chunk.length;
    while (end > start && chunk[end - 1] !== LF && chunk[end - 1] !== CR) end--;
    if (end > start && this.unfinishedBytes > 0) {
      const next = startAfter(chunk, lineEnd(chunk, start));
      this.finishLine(chunk.subarray(start, next));
      start = next;
    }
    if (end > start) this.waitingBlocks.push(chunk.subarray(start, end));
    if (end < chunk.length) {
      this.unfinished.push(new Uint8Array(chunk.subarray(end)));
      this.unfinishedBytes += chunk.length - end;
    }
  }

  end(): void {
    this.endsMidLine = this.unfinishedBytes > 0;
    if (!this.endsMidLine) return;
    this.cutLine = textOf(joined(this.unfinished));
    this.finishLine(Uint8Array.of(LF));
  }

  /** Goes on with another file, once all lines of the last have been read. */
  restart(file: string): void {
    this.file = file;
    this.number = 0;
    this.endsMidLine = this.endedWithCr = false;
    this.cutLine = "";
  }

  /** Whether a whole line is waiting at `position` of `block`. Passes over empty lines. */
  hasNext(): boolean {
    for (;;) {
      const start = this.position;
      this.position = afterEmptyLines(this.block, start);
      this.number += this.position - start;
      if (this.position < this.block.length) return true;
      const block = this.waitingBlocks.shift();
      if (block === undefined) break;
      this.block = block;
      this.position = 0;
    }
    if (this.unfinishedBytes > LIMITS.lineBytes) throw this.tooLong();
    return false;
  }

  next(): string {
    const { block, position } = this;
    const end = lineEnd(block, position);
    if (end - position > LIMITS.lineBytes) throw this.tooLong();
    this.position = startAfter(block, end);
    this.number++;
    const line = end === position ? "" : textOf(block, position, end);
    return line.includes(ESCAPE) ? withoutColours(line) : line;
  }

  error(cause: string, line = this.number): InputError {
    return new InputError(cause, { file: this.file, line });
  }

  private finishLine(last: Uint8Array): void {
    this.waitingBlocks.push(joined([...this.unfinished, last]));
    this.unfinished = [];
    this.unfinishedBytes = 0;
  }

  private tooLong(): InputError {
    const cause = `the line is longer than the limit of ${byteSize(LIMITS.lineBytes)}`;
    return this.error(cause, this.number + 1);
  }
}

function withoutColours(line: string): string {
  return line.replace(new RegExp(`${ESCAPE}\\[[\\d;]*[mK]`, "g"), "");
}

function afterEmptyLines(bytes: Uint8Array, start: number): number {
  let end = start;
  while (end < bytes.length && bytes[end] === LF) end++;
  return end;
}

export function lineEnd(bytes: Uint8Array, start: number): number {
  let end = start;
  while (bytes[end] !== LF && bytes[end] !== CR) end++;
  return end;
}

export function startAfter(bytes: Uint8Array, end: number): number {
  return bytes[end] === CR && end + 1 < bytes.length && bytes[end + 1] === LF ? end + 2 : end + 1;
}

/** With single spaces, patterns stay short and cannot backtrack over a long run of them. */
export function squeezed(text: string): string {
  return text.replace(/\s{2,}|[^\S ]/g, " ").trim();
}
