// Finding where traces end is several times faster than parsing them. So plain Axe text is cut
// after each `check` line, and each worker parses only the traces that it checks.

import { closeSync, openSync, readSync } from "node:fs";
import { afterTag, isStatement } from "../formats/axe-noise.js";
import { AxeReader } from "../formats/axe-reader.js";
import { tokenize } from "../formats/axe-tokens.js";
import { isGzip } from "../formats/decoder.js";
import { Detector } from "../formats/detect.js";
import { Intake } from "../formats/intake.js";
import { CR, LF } from "../formats/lines.js";
import { CHUNK_BYTES, type FormatName, type Source } from "../formats/reader.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import type { Piece } from "./work.js";

/** For each trace, the bytes and the lines up to its end. */
export interface Cuts {
  offsets: number[];
  lines: number[];
}

const SPACE = 32;
/** Only a line with one of these characters can be a comment, have a tag or say `check`. */
const NOTABLE_BYTES = [...Buffer.from("#kK")];

const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
const words = new DataView(buffer.buffer);

/** Undefined for any other kind of file, and wherever there is doubt. */
export function findCuts(file: string, format: FormatName | undefined): Cuts | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    return scan(descriptor, format);
  } catch (error) {
    // The worker that reads the file will say what is wrong with it.
    if (error instanceof InputError || "syscall" in (error as Error)) return undefined;
    throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function scan(descriptor: number, format: FormatName | undefined): Cuts | undefined {
  const cutter = new Cutter();
  for (let offset = 0; ;) {
    const chunk = buffer.subarray(0, readSync(descriptor, buffer, 0, buffer.length, offset));
    if (offset === 0 && !isAxeText(chunk, format)) return undefined;
    if (chunk.length === 0) return cutter.finish(offset);
    // A chunk with no line end is the last line, or a part of a very long one.
    const length = chunk.lastIndexOf(LF) + 1 || chunk.length;
    if (chunk[length - 1] !== LF && length === buffer.length) return undefined;
    if (!cutter.take(chunk.subarray(0, length), offset)) return undefined;
    offset += length;
  }
}

function isAxeText(start: Buffer, format: FormatName | undefined): boolean {
  // UTF-16 has zero bytes.
  if (start.length === 0 || isGzip(start) || start.includes(0)) return false;
  return new Detector({ format }).push(start) === "axe";
}

class Cutter {
  private readonly cuts: Cuts = { offsets: [], lines: [] };
  private lines = 0;
  /** Whether there is more than comments since the last cut. */
  private inTrace = false;

  /** Takes whole lines at the start of `buffer`. Returns false at one that needs the parser. */
  take(block: Buffer, offset: number): boolean {
    if (hasLoneCr(block)) return false;
    const find = (byte: number, from: number): number => {
      const at = block.indexOf(byte, from);
      return at < 0 ? block.length : at;
    };
    const upcoming = NOTABLE_BYTES.map(() => -1);
    for (let from = 0; from < block.length;) {
      let notable = block.length;
      NOTABLE_BYTES.forEach((byte, which) => {
        if (upcoming[which] < from) upcoming[which] = find(byte, from);
        notable = Math.min(notable, upcoming[which]);
      });
      const start = notable === block.length ? notable : block.lastIndexOf(LF, notable) + 1;
      this.lines += countLineEnds(from, start);
      for (let at = from; at < start && !this.inTrace; at++) this.inTrace = block[at] > SPACE;
      if (start === block.length) break;
      from = Math.min(find(LF, notable) + 1, block.length);
      this.lines++;
      if (!this.examine(block.toString("utf8", start, from).trimEnd(), offset + from)) return false;
    }
    return true;
  }

  /** Comments at the end of the file go with the last trace. */
  finish(size: number): Cuts {
    const { offsets } = this.cuts;
    if (this.inTrace || offsets.length === 0) this.cut(size);
    else offsets[offsets.length - 1] = size;
    return this.cuts;
  }

  private examine(line: string, nextLineOffset: number): boolean {
    const tagged = afterTag(line);
    if (tagged !== undefined && isStatement(tagged)) return false;
    const { tokens } = tokenize(line);
    if (!tokens.some((token) => token.toLowerCase() === "check"))
      this.inTrace ||= tokens.length > 0;
    else if (tokens.length === 1) this.cut(nextLineOffset);
    else return false;
    return true;
  }

  private cut(offset: number): void {
    this.cuts.offsets.push(offset);
    this.cuts.lines.push(this.lines);
    this.inTrace = false;
  }
}

function hasLoneCr(block: Buffer): boolean {
  for (let at = block.indexOf(CR); at >= 0; at = block.indexOf(CR, at + 1)) {
    if (block[at + 1] !== LF) return true;
  }
  return false;
}

/** In `buffer`, four bytes at a time: no worker can start on a file until it has been cut. */
function countLineEnds(start: number, end: number): number {
  let count = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const zeroIfLf = words.getInt32(at, true) ^ 0x0a0a0a0a;
    const highBitIfLf = ~(((zeroIfLf & 0x7f7f7f7f) + 0x7f7f7f7f) | zeroIfLf | 0x7f7f7f7f);
    count += Math.imul(highBitIfLf >>> 7, 0x01010101) >>> 24;
  }
  for (; at < end; at++) if (buffer[at] === LF) count++;
  return count;
}

interface PieceSource extends Source {
  piece?: Piece;
}

class PieceReader extends AxeReader {
  constructor(source: PieceSource) {
    super(source);
    if (source.piece?.index) this.resumeAfter(source.piece.linesBefore, source.piece.index);
  }
}

/** The trace of a piece, with the lines and the index that it has in its file. */
export function readPiece(piece: Piece, source: Source): History {
  const { file, start, end } = piece;
  const pieceSource: PieceSource = { ...source, file, format: "axe", size: end - start, piece };
  const intake = new Intake(pieceSource);
  const histories: History[] = [];
  const collect = (): void => {
    if (intake.wanted) intake.supply(PieceReader);
    for (const history of intake.histories()) histories.push(history);
  };
  const descriptor = openSync(file, "r");
  try {
    for (let offset = start, length = 1; offset < end && length > 0; offset += length) {
      length = readSync(descriptor, buffer, 0, Math.min(buffer.length, end - offset), offset);
      intake.push(buffer.subarray(0, length));
      collect();
    }
  } finally {
    closeSync(descriptor);
  }
  intake.end();
  collect();
  if (histories.length === 1) return histories[0];
  throw new InputError("the file changed while the suite ran", { file });
}
