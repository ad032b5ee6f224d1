// Reads operations as programs print them, straight from the bytes and with no allocation. It stops
// before the first line of any other shape, and reports no errors: the general parser takes over.
// Each block ends with a line end, at which every scan stops.
import type { HistoryBuilder } from "../history/builder.js";
import { NONE } from "../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../history/kinds.js";
import { LIMITS } from "../history/limits.js";
import { LOADED_UNKNOWN, STORED_UNKNOWN } from "../history/marks.js";
import { readBareLines } from "./axe-fast-bare.js";
import { ScannedDetails } from "./axe-fast-details.js";
import { endOfComment, isBareTag, passNoise, TAGGED, NOISE } from "./axe-fast-noise.js";
import type { UntaggedLines } from "./axe-log.js";
import { textOf } from "./bytes.js";
import {
  codeOf,
  cursor,
  MISS,
  scanCount,
  ScannedAddress,
  scanNumber,
  scanValue,
} from "./cursor.js";
import { startAfter, type Lines } from "./lines.js";
import type { TextTrace } from "./text-trace.js";

// Constants of this module, which V8 folds into the code that uses them.
const LF = 10;
const CR = 13;
const SPACE = 32;
const HASH = 35;
const ZERO = 48;
const COLON = 58;
const SEMICOLON = 59;
const LESS_THAN = 60;
const EQUALS = 61;
const QUESTION_MARK = 63;
const AT = 64;
const UPPER_M = 77;
const OPEN_BRACKET = 91;
const CLOSE_BRACKET = 93;
const LOWER_A = 97;
const LOWER_C = 99;
const LOWER_N = 110;
const LOWER_S = 115;
const LOWER_V = 118;
const LOWER_Y = 121;
const OPEN_BRACE = 123;
/** From `{` to `}`, and from `<` to `>`. */
const TO_CLOSER = 2;

const place = new ScannedAddress();
const secondPlace = new ScannedAddress();
let details: ScannedDetails | undefined;
let inHex = false;
let takesTimes = true;
/** Of the line being read. */
let marks = 0;

export function readPlainLines(lines: Lines, trace: TextTrace): void {
  const { block } = lines;
  const { builder } = trace;
  startOn(trace);
  for (; ; lines.number++) {
    if (!inHex) readBareLines(lines, builder);
    const start = (cursor.at = lines.position);
    if (start === block.length || !readLine(block, start, builder, lines.number + 1)) return;
    lines.position = cursor.at;
  }
}

/** Reads the lines that have a tag, and passes over those that are plainly the simulator's own. */
export function readLogLines(lines: Lines, trace: TextTrace, untagged: UntaggedLines): void {
  const { block } = lines;
  const { builder } = trace;
  let prefixStart = 0;
  let prefixEnd = 0;
  startOn(trace);
  cursor.at = lines.position;
  for (let start; (start = cursor.at) < block.length; lines.number++) {
    const found = passNoise(block);
    const end = cursor.at;
    if (found === NOISE && end - start <= LIMITS.lineBytes) cursor.at = startAfter(block, end);
    else if (found !== TAGGED || !readLine(block, start, builder, lines.number + 1)) break;
    else if (!isBareTag(block, start, end)) {
      prefixStart = start;
      prefixEnd = end;
    }
    lines.position = cursor.at;
  }
  if (prefixEnd > 0) untagged.noteTag(textOf(block, prefixStart, prefixEnd));
}

function startOn(trace: TextTrace): void {
  inHex = trace.radix === 16;
  takesTimes = trace.clock.isPlain;
}

/** From the cursor on. The line itself begins at `start`. */
function readLine(
  bytes: Uint8Array,
  start: number,
  builder: HistoryBuilder,
  line: number,
): boolean {
  peek(bytes);
  const thread = scanNumber(bytes);
  if (thread < 0 || take(bytes) !== COLON) return false;
  let kind = FENCE;
  let width = 0;
  let loaded = 0;
  let stored = 0;
  marks = 0;
  const first = peek(bytes);
  if (first === LOWER_S) {
    const { at } = cursor;
    if (bytes[at + 1] !== LOWER_Y || bytes[at + 2] !== LOWER_N || bytes[at + 3] !== LOWER_C)
      return false;
    cursor.at += 4;
  } else {
    const isAtomic = first === OPEN_BRACE || first === LESS_THAN;
    if (isAtomic) cursor.at++;
    if ((width = sizedAddress(bytes, place)) < 0 || (kind = operator(bytes)) < 0) return false;
    const value = valueCode(bytes, builder, kind);
    if (Number.isNaN(value)) return false;
    if (kind === READ) loaded = value;
    else stored = value;
    if (isAtomic) {
      if (kind !== READ || Number.isNaN((stored = atomicStore(bytes, builder, width))))
        return false;
      if (take(bytes) !== first + TO_CLOSER) return false;
      kind = RMW;
    }
  }

  let request = NONE;
  let response = NONE;
  let detailed: ScannedDetails | undefined;
  let comment = 0;
  if (bytes[cursor.at] !== LF) {
    if (bytes[cursor.at] === SPACE && peek(bytes) >= LOWER_A) {
      detailed = details ??= new ScannedDetails();
      if (!detailed.scan(bytes, kind, builder, thread)) return false;
      marks |= detailed.marks;
    }
    if (peek(bytes) === AT && takesTimes) {
      cursor.at++;
      peek(bytes);
      request = scanCount(bytes);
      if (peek(bytes) === COLON) {
        cursor.at++;
        peek(bytes);
        response = scanCount(bytes);
      } else if (request === NONE) return false;
    }
    if (peek(bytes) === HASH) {
      comment = cursor.at + 1;
      cursor.at = endOfComment(bytes, cursor.at);
    }
    if (bytes[cursor.at] !== LF && bytes[cursor.at] !== CR) return false;
  }
  const end = cursor.at;
  if (end - start > LIMITS.lineBytes) return false;
  cursor.at = startAfter(bytes, end);

  const threadIndex = builder.threadIndex(thread);
  const address = kind === FENCE ? NONE : place.indexIn(builder, bytes);
  const id = builder.add(kind, threadIndex, address, loaded, stored, line);
  if (request !== NONE || response !== NONE) builder.setTimes(id, request, response);
  if (width !== 0) builder.setWidth(id, width);
  if (marks !== 0) builder.setMarks(id, marks);
  if (comment !== 0) builder.setComment(line, bytes, comment, end);
  detailed?.addLinks(builder, id);
  return true;
}

/** From the semicolon on: the code of the stored value, or NaN. */
function atomicStore(bytes: Uint8Array, builder: HistoryBuilder, width: number): number {
  if (take(bytes) !== SEMICOLON) return NaN;
  if (sizedAddress(bytes, secondPlace) !== width || !secondPlace.equals(place)) return NaN;
  return operator(bytes) === WRITE ? valueCode(bytes, builder, WRITE) : NaN;
}

/** Returns the width, which is 0 where none is stated, or MISS. */
function sizedAddress(bytes: Uint8Array, address: ScannedAddress): number {
  const first = take(bytes);
  if (first === LOWER_V) {
    const { at } = cursor;
    if (inHex || !address.scan(bytes, false) || (bytes[at] === ZERO && cursor.at > at + 1))
      return MISS;
  } else {
    if (first !== UPPER_M || bytes[cursor.at++] !== OPEN_BRACKET) return MISS;
    peek(bytes);
    if (!address.scan(bytes, inHex) || take(bytes) !== CLOSE_BRACKET) return MISS;
  }
  if (bytes[cursor.at] !== COLON || bytes[cursor.at + 1] === EQUALS) return 0;
  cursor.at++;
  peek(bytes);
  const width = scanNumber(bytes);
  return width > 0 && width <= LIMITS.widthBytes ? width : MISS;
}

/** READ for `==` and WRITE for `:=`. */
function operator(bytes: Uint8Array): number {
  const first = take(bytes);
  if ((first !== EQUALS && first !== COLON) || bytes[cursor.at++] !== EQUALS) return MISS;
  return first === EQUALS ? READ : WRITE;
}

/** NaN on a miss, since the code of a large value is negative. */
function valueCode(bytes: Uint8Array, builder: HistoryBuilder, kind: number): number {
  const first = peek(bytes);
  const value = scanValue(bytes, builder, inHex);
  if (value >= 0) return value;
  if (value !== MISS) return codeOf(value, builder);
  if (first !== QUESTION_MARK) return NaN;
  cursor.at++;
  marks |= kind === READ ? LOADED_UNKNOWN : STORED_UNKNOWN;
  return 0;
}

/** Passes spaces, with which `%d` pads its numbers, and returns the byte after them. */
function peek(bytes: Uint8Array): number {
  let byte;
  while ((byte = bytes[cursor.at]) === SPACE) cursor.at++;
  return byte;
}

function take(bytes: Uint8Array): number {
  const byte = peek(bytes);
  cursor.at++;
  return byte;
}
