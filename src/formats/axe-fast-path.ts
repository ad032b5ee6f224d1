import type { HistoryBuilder } from "../history/builder.js";
import { NONE } from "../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../history/kinds.js";
import { LIMITS } from "../history/limits.js";
import { LOADED_UNKNOWN, STORED_UNKNOWN } from "../history/marks.js";
import { ScannedDetails } from "./axe-fast-details.js";
import { codeOf, cursor, MISS, scanCount, scanHex, ScannedAddress, scanNumber } from "./cursor.js";
import type { Lines } from "./lines.js";
import type { TextTrace } from "./text-trace.js";

// Literals of this module, which the bundler folds into the code that uses them.
const LF = 10;
const CR = 13;
const SPACE = 32;
const HASH = 35;
const ZERO = 48;
const COLON = 58;
const SEMICOLON = 59;
const EQUALS = 61;
const QUESTION_MARK = 63;
const AT = 64;
const UPPER_A = 65;
const UPPER_E = 69;
const UPPER_M = 77;
const UPPER_X = 88;
const OPEN_BRACKET = 91;
const CLOSE_BRACKET = 93;
const LOWER_A = 97;
const LOWER_C = 99;
const LOWER_N = 110;
const LOWER_S = 115;
const LOWER_V = 118;
const LOWER_Y = 121;
const OPEN_BRACE = 123;
const CLOSE_BRACE = 125;

const place = new ScannedAddress();
const secondPlace = new ScannedAddress();
let details: ScannedDetails | undefined;
let inHex = false;
let takesTimes = true;
/** Of the line being read. */
let marks = 0;

/**
 * Reads loads, stores, atomics and fences as programs print them, with no allocation, and stops
 * before the first line of any other shape. It reports no errors: the general parser takes over.
 * Each block ends with a line end, at which every scan stops.
 */
export function readCommonLines(lines: Lines, trace: TextTrace, tagged: boolean): void {
  const { block } = lines;
  const { length } = block;
  const { builder } = trace;
  inHex = trace.radix === 16;
  takesTimes = trace.clock.isPlain;
  cursor.at = lines.position;
  while (
    cursor.at < length &&
    (!tagged || tag(block)) &&
    readLine(block, builder, lines.number + 1)
  ) {
    lines.position = cursor.at;
    lines.number++;
  }
}

/** Passes `#AXE ` or `### AXE `. */
function tag(bytes: Uint8Array): boolean {
  let { at } = cursor;
  if (bytes[at] !== HASH) return false;
  while (bytes[at] === HASH) at++;
  if (bytes[at] === SPACE) at++;
  cursor.at = at + 4;
  return (
    bytes[at] === UPPER_A &&
    bytes[at + 1] === UPPER_X &&
    bytes[at + 2] === UPPER_E &&
    bytes[at + 3] === SPACE
  );
}

function readLine(bytes: Uint8Array, builder: HistoryBuilder, line: number): boolean {
  const thread = scanNumber(bytes);
  if (thread < 0 || bytes[cursor.at++] !== COLON) return false;
  passSpace(bytes);
  let kind = FENCE;
  let width = 0;
  let loaded = 0;
  let stored = 0;
  marks = 0;
  const { at } = cursor;
  if (bytes[at] === LOWER_S) {
    if (bytes[at + 1] !== LOWER_Y || bytes[at + 2] !== LOWER_N || bytes[at + 3] !== LOWER_C)
      return false;
    cursor.at += 4;
  } else {
    const isAtomic = bytes[at] === OPEN_BRACE;
    if (isAtomic) cursor.at += bytes[at + 1] === SPACE ? 2 : 1;
    if ((width = sizedAddress(bytes, place)) < 0 || (kind = operator(bytes)) < 0) return false;
    const value = valueCode(bytes, builder, kind);
    if (Number.isNaN(value)) return false;
    if (kind === READ) loaded = value;
    else stored = value;
    if (isAtomic) {
      if (kind !== READ || Number.isNaN((stored = atomicStore(bytes, builder, width))))
        return false;
      kind = RMW;
    }
  }

  let request = NONE;
  let response = NONE;
  let detailed: ScannedDetails | undefined;
  let next = bytes[cursor.at++];
  if (next !== LF) {
    if (next === SPACE && bytes[cursor.at] >= LOWER_A) {
      detailed = details ??= new ScannedDetails();
      if (!detailed.scan(bytes, kind, builder, thread)) return false;
      marks |= detailed.marks;
      next = bytes[cursor.at++];
    }
    if (next === SPACE) next = bytes[cursor.at++];
    if (next === AT && takesTimes) {
      passSpace(bytes);
      request = scanCount(bytes);
      if (bytes[cursor.at++] !== COLON) return false;
      response = scanCount(bytes);
      next = bytes[cursor.at++];
    }
    if (next !== LF && next !== CR) return false;
    if (next === CR && cursor.at < bytes.length && bytes[cursor.at] === LF) cursor.at++;
  }

  const threadIndex = builder.threadIndex(thread);
  const address = kind === FENCE ? NONE : place.indexIn(builder, bytes);
  const id = builder.add(kind, threadIndex, address, loaded, stored, line);
  if (request !== NONE || response !== NONE) builder.setTimes(id, request, response);
  if (width !== 0) builder.setWidth(id, width);
  if (marks !== 0) builder.setMarks(id, marks);
  detailed?.addLinks(builder, id);
  return true;
}

/** From the semicolon to the closing brace: the code of the stored value, or NaN. */
function atomicStore(bytes: Uint8Array, builder: HistoryBuilder, width: number): number {
  if (bytes[cursor.at++] !== SEMICOLON) return NaN;
  passSpace(bytes);
  if (sizedAddress(bytes, secondPlace) !== width || !secondPlace.equals(place)) return NaN;
  if (operator(bytes) !== WRITE) return NaN;
  const stored = valueCode(bytes, builder, WRITE);
  passSpace(bytes);
  return bytes[cursor.at++] === CLOSE_BRACE ? stored : NaN;
}

/** Returns the width, which is 0 where none is stated, or MISS. */
function sizedAddress(bytes: Uint8Array, address: ScannedAddress): number {
  const first = bytes[cursor.at++];
  if (first === LOWER_V) {
    const { at } = cursor;
    if (inHex || !address.scan(bytes, false) || (bytes[at] === ZERO && cursor.at > at + 1))
      return MISS;
  } else {
    if (first !== UPPER_M || bytes[cursor.at++] !== OPEN_BRACKET) return MISS;
    if (!address.scan(bytes, inHex) || bytes[cursor.at++] !== CLOSE_BRACKET) return MISS;
  }
  if (bytes[cursor.at] !== COLON || bytes[cursor.at + 1] === EQUALS) return 0;
  cursor.at++;
  const width = scanNumber(bytes);
  return width > 0 && width <= LIMITS.widthBytes ? width : MISS;
}

/** READ for `==` and WRITE for `:=`. */
function operator(bytes: Uint8Array): number {
  let position = bytes[cursor.at] === SPACE ? cursor.at + 1 : cursor.at;
  const first = bytes[position++];
  if ((first !== EQUALS && first !== COLON) || bytes[position++] !== EQUALS) return MISS;
  cursor.at = bytes[position] === SPACE ? position + 1 : position;
  return first === EQUALS ? READ : WRITE;
}

/** NaN on a miss, since the code of a large value is negative. */
function valueCode(bytes: Uint8Array, builder: HistoryBuilder, kind: number): number {
  const value = inHex ? scanHex(bytes) : scanNumber(bytes);
  if (value >= 0) return value;
  if (value !== MISS) return codeOf(value, builder);
  if (bytes[cursor.at] !== QUESTION_MARK) return NaN;
  cursor.at++;
  marks |= kind === READ ? LOADED_UNKNOWN : STORED_UNKNOWN;
  return 0;
}

function passSpace(bytes: Uint8Array): void {
  if (bytes[cursor.at] === SPACE) cursor.at++;
}
