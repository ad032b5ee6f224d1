import type { HistoryBuilder } from "../history/builder.js";
import { cursor, type Words } from "./cursor.js";
import type { JsonScanner } from "./json-scanner.js";
import { ADDR, EXTRA, KIND, OLD, THREAD, VALUE, type ScannedRow } from "./tables/scanned-row.js";

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const COMMA = 44;
const ZERO = 48;
const NINE = 57;
const COLON = 58;
const BACKSLASH = 92;
const LOWER_X = 120;
const OPEN_BRACE = 123;
const CLOSE_BRACE = 125;

/** The end of a chunk is left to the general parser: one read past it would slow all later ones. */
const MARGIN_BYTES = 256;

/** Where the operations of a history, or those of JSON Lines, go. */
export interface OperationSink {
  builder: HistoryBuilder;
  row: ScannedRow;
  /** The slot of each field's name. */
  fields: Words<number>;
  /** Whether strings of digits are hexadecimal. */
  inHex: boolean;
  commit(bytes: Uint8Array, line: number): boolean;
}

let line = 0;

/**
 * Reads objects with flat and common fields, with no allocation, and stops after the last of them.
 * It reports no errors. Returns whether it read any.
 */
export function readCommonObjects(
  json: JsonScanner,
  sink: OperationSink,
  withCommas: boolean,
): boolean {
  const { bytes, position: start } = json;
  const end = bytes.length - MARGIN_BYTES;
  cursor.at = start;
  line = json.line;
  while (cursor.at < end && nextByte(bytes) === OPEN_BRACE) {
    const firstLine = line;
    if (!scanFields(bytes, sink) || !sink.commit(bytes, firstLine)) break;
    json.position = cursor.at;
    json.line = line;
    if (withCommas && nextByte(bytes) !== COMMA) break;
  }
  return json.position > start;
}

function scanFields(bytes: Uint8Array, { builder, row, fields, inHex }: OperationSink): boolean {
  row.present = 0;
  let next;
  do {
    if (nextByte(bytes) !== QUOTE) return false;
    const slot = fields.scan(bytes);
    if (slot === undefined || row.present & slot) return false;
    if (bytes[cursor.at++] !== QUOTE || nextByte(bytes) !== COLON) return false;
    const isString = nextByte(bytes) === QUOTE;
    if (!isString) cursor.at--;
    if (slot === EXTRA) {
      if (!passScalar(bytes, isString)) return false;
    } else {
      const takesString = slot === KIND || (slot === THREAD && row.labels !== undefined);
      if (isString !== takesString && !(slot & (ADDR | VALUE | OLD))) return false;
      // JSON has no 0x10 or 007 outside quotes, and "007" may be a name.
      const second = bytes[cursor.at] === ZERO ? bytes[cursor.at + 1] : SPACE;
      if (second === LOWER_X ? !isString : second >= ZERO && second <= NINE && !(inHex && isString))
        return false;
      if (!row.scan(slot, bytes, builder, inHex && isString)) return false;
    }
    if (isString && bytes[cursor.at++] !== QUOTE) return false;
  } while ((next = nextByte(bytes)) === COMMA);
  return next === CLOSE_BRACE;
}

/** Passes plain digits, or the inside of a string with no escapes. */
function passScalar(bytes: Uint8Array, isString: boolean): boolean {
  let { at } = cursor;
  if (isString) while (bytes[at] >= SPACE && bytes[at] !== QUOTE && bytes[at] !== BACKSLASH) at++;
  else while (bytes[at] >= ZERO && bytes[at] <= NINE) at++;
  const found = isString || at > cursor.at;
  cursor.at = at;
  return found;
}

/** Passes white space and the byte after it. A CR on its own counts as that byte. */
function nextByte(bytes: Uint8Array): number {
  let { at } = cursor;
  let byte = bytes[at++];
  for (; byte <= SPACE; byte = bytes[at++]) {
    if (byte === LF) line++;
    else if (byte !== SPACE && byte !== TAB && !(byte === CR && bytes[at] === LF)) break;
  }
  cursor.at = at;
  return byte;
}
