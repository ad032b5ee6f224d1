import type { HistoryBuilder } from "../history/builder.js";
import { NONE } from "../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../history/kinds.js";
import { textOf } from "./bytes.js";
import type { Lines } from "./lines.js";

// Literals of this module, which the bundler folds into the code that uses them.
const LF = 10;
const CR = 13;
const SPACE = 32;
const HASH = 35;
const ZERO = 48;
const NINE = 57;
const COLON = 58;
const SEMICOLON = 59;
const EQUALS = 61;
const AT = 64;
const UPPER_A = 65;
const UPPER_E = 69;
const UPPER_M = 77;
const UPPER_X = 88;
const OPEN_BRACKET = 91;
const CLOSE_BRACKET = 93;
const LOWER_A = 97;
const LOWER_C = 99;
const LOWER_F = 102;
const LOWER_N = 110;
const LOWER_S = 115;
const LOWER_V = 118;
const LOWER_X = 120;
const LOWER_Y = 121;
const OPEN_BRACE = 123;
const CLOSE_BRACE = 125;
const LOWER_CASE_BIT = 32;
const LARGEST_EXACT = 9007199254740991;
const WORD_OF_64_BITS = /^(?:0x[\da-fA-F]{1,16}|\d{1,20})(?!\w)/;
const LONGEST_WORD = 20;

/** The result for text that is not what was looked for. */
const MISS = -1;

/** The position in the block. Each block ends with a line end, at which every scan stops. */
let at = 0;

/**
 * Reads loads, stores, atomics and fences as programs print them, mostly with no allocation, and stops
 * before the first line of any other shape. It reports no errors: the general parser takes over.
 */
export function readCommonLines(lines: Lines, builder: HistoryBuilder, tagged: boolean): void {
  const { block } = lines;
  const { length } = block;
  at = lines.position;
  while (at < length && (!tagged || tag(block)) && readLine(block, builder, lines.number + 1)) {
    lines.position = at;
    lines.number++;
  }
}

/** Passes `#AXE ` or `### AXE `. */
function tag(bytes: Uint8Array): boolean {
  if (bytes[at] !== HASH) return false;
  while (bytes[at] === HASH) at++;
  if (bytes[at] === SPACE) at++;
  return (
    bytes[at++] === UPPER_A &&
    bytes[at++] === UPPER_X &&
    bytes[at++] === UPPER_E &&
    bytes[at++] === SPACE
  );
}

function readLine(bytes: Uint8Array, builder: HistoryBuilder, line: number): boolean {
  const thread = number(bytes);
  if (thread === MISS || bytes[at++] !== COLON) return false;
  if (bytes[at] === SPACE) at++;
  let kind = FENCE;
  let place = NONE;
  let loaded = 0;
  let stored = 0;
  if (bytes[at] === LOWER_S) {
    if (bytes[++at] !== LOWER_Y || bytes[++at] !== LOWER_N || bytes[++at] !== LOWER_C) return false;
    at++;
  } else if (bytes[at] === OPEN_BRACE) {
    kind = RMW;
    if (bytes[++at] === SPACE) at++;
    if ((place = address(bytes)) === MISS || operator(bytes) !== READ) return false;
    if (Number.isNaN((loaded = valueCode(bytes, builder))) || bytes[at++] !== SEMICOLON)
      return false;
    if (bytes[at] === SPACE) at++;
    if (address(bytes) !== place || operator(bytes) !== WRITE) return false;
    if (Number.isNaN((stored = valueCode(bytes, builder)))) return false;
    if (bytes[at] === SPACE) at++;
    if (bytes[at++] !== CLOSE_BRACE) return false;
  } else {
    if ((place = address(bytes)) === MISS || (kind = operator(bytes)) === MISS) return false;
    const value = valueCode(bytes, builder);
    if (Number.isNaN(value)) return false;
    if (kind === READ) loaded = value;
    else stored = value;
  }

  let request = NONE;
  let response = NONE;
  let next = bytes[at++];
  if (next !== LF) {
    if (next === SPACE) next = bytes[at++];
    if (next === AT) {
      if (bytes[at] === SPACE) at++;
      request = number(bytes);
      if (bytes[at++] !== COLON) return false;
      response = number(bytes);
      next = bytes[at++];
    }
    if (next !== LF && next !== CR) return false;
    if (next === CR && at < bytes.length && bytes[at] === LF) at++;
  }

  const threadIndex = builder.threadIndex(thread);
  const addressIndex = place === NONE ? NONE : builder.addressIndex(place);
  const id = builder.add(kind, threadIndex, addressIndex, loaded, stored, line);
  if (request !== NONE || response !== NONE) builder.setTimes(id, request, response);
  return true;
}

function address(bytes: Uint8Array): number {
  const first = bytes[at++];
  if (first === LOWER_V)
    return bytes[at] === ZERO && bytes[at + 1] === LOWER_X ? MISS : number(bytes);
  if (first !== UPPER_M || bytes[at++] !== OPEN_BRACKET) return MISS;
  const place = number(bytes);
  return bytes[at++] === CLOSE_BRACKET ? place : MISS;
}

/** READ for `==` and WRITE for `:=`. */
function operator(bytes: Uint8Array): number {
  let position = bytes[at] === SPACE ? at + 1 : at;
  const first = bytes[position++];
  if ((first !== EQUALS && first !== COLON) || bytes[position++] !== EQUALS) return MISS;
  at = bytes[position] === SPACE ? position + 1 : position;
  return first === EQUALS ? READ : WRITE;
}

/** NaN on a miss, since the code of a large value is negative. */
function valueCode(bytes: Uint8Array, builder: HistoryBuilder): number {
  const value = number(bytes);
  return value === MISS ? largeValueCode(bytes, builder) : value;
}

function largeValueCode(bytes: Uint8Array, builder: HistoryBuilder): number {
  const digits = WORD_OF_64_BITS.exec(textOf(bytes, at, at + LONGEST_WORD + 1))?.[0];
  if (digits === undefined) return NaN;
  at += digits.length;
  return builder.valueCode(BigInt(digits));
}

/** Stays where it is on a miss, so a number that is too large fails the next test too. */
function number(bytes: Uint8Array): number {
  let position = at;
  let byte = bytes[position];
  if (byte < ZERO || byte > NINE) return MISS;
  let value = byte - ZERO;
  while ((byte = bytes[++position]) >= ZERO && byte <= NINE) value = value * 10 + (byte - ZERO);
  if (byte === LOWER_X && value === 0 && position === at + 1) return hexadecimal(bytes);
  if (value > LARGEST_EXACT) return MISS;
  at = position;
  return value;
}

function hexadecimal(bytes: Uint8Array): number {
  let position = at + 2;
  let value = 0;
  for (; ; position++) {
    const byte = bytes[position];
    const letter = byte | LOWER_CASE_BIT;
    if (byte >= ZERO && byte <= NINE) value = value * 16 + (byte - ZERO);
    else if (letter >= LOWER_A && letter <= LOWER_F) value = value * 16 + (letter - LOWER_A + 10);
    else break;
  }
  if (position === at + 2 || value > LARGEST_EXACT) return MISS;
  at = position;
  return value;
}
