import { grown } from "../../base/arrays.js";
import { NO_BYTES } from "../bytes.js";
import { CR, LF, type Lines } from "../lines.js";

const SPACE = 32;
const TAB = 9;
const LOWER_CASE = 0x2020;
/** Not the one of cursor.ts, which the bundle would look up in another chunk for each digit. */
const DIGIT_VALUES = new Int8Array(256).fill(-1);
for (const digit of "0123456789abcdefABCDEF")
  DIGIT_VALUES[digit.charCodeAt(0)] = parseInt(digit, 16);

/** Text of two characters, as `Scanner.takes` compares it: in either case. */
export const twoCharacters = (text: string): number =>
  text.charCodeAt(0) | (text.charCodeAt(1) << 8) | LOWER_CASE;
const HEX_PREFIX = twoCharacters("0x");

/** Walks over a line of a log without making strings. The bytes must end with a line end. */
export class Scanner {
  bytes = NO_BYTES;
  at = 0;
  /** The low 64 bits of the last hexadecimal number, as signed halves, and its number of digits. */
  high = 0;
  low = 0;
  digits = 0;
  private view: DataView = new DataView(NO_BYTES.buffer);
  /** Each is its length in bytes, and then its bytes in words of four. */
  private texts = new Int32Array(0);
  private textsEnd = 0;

  start(bytes: Uint8Array, at: number): void {
    if (bytes !== this.bytes)
      this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.bytes = bytes;
    this.at = at;
  }

  /** Returns the byte after the spaces. */
  skipSpaces(): number {
    const { bytes } = this;
    let { at } = this;
    while (bytes[at] === SPACE || bytes[at] === TAB) at++;
    this.at = at;
    return bytes[at];
  }

  /** Returns the number of bytes passed. */
  skipWord(): number {
    const { bytes, at: start } = this;
    let at = start;
    while (bytes[at] > SPACE) at++;
    this.at = at;
    return at - start;
  }

  takes(characters: number): boolean {
    const { bytes, at } = this;
    if ((bytes[at] | (bytes[at + 1] << 8) | LOWER_CASE) !== characters) return false;
    this.at = at + 2;
    return true;
  }

  /** Keeps a text of at least 4 bytes for `takesAll`, and returns what stands for it there. */
  remember(text: Uint8Array): number {
    const start = this.textsEnd;
    const words = Math.ceil(text.length / 4);
    this.textsEnd += 1 + words;
    if (this.textsEnd > this.texts.length) this.texts = grown(this.texts, 2 * this.textsEnd);
    this.texts[start] = text.length;
    for (let word = 0; word < words; word++) {
      // The last word overlaps the one before it, so that nothing past the text is compared.
      const at = Math.min(4 * word, text.length - 4);
      this.texts[start + 1 + word] =
        text[at] | (text[at + 1] << 8) | (text[at + 2] << 16) | (text[at + 3] << 24);
    }
    return start;
  }

  /** Whether the next bytes are those of a remembered text, which are then passed. */
  takesAll(text: number): boolean {
    const { view, texts } = this;
    const length = texts[text];
    const end = this.at + length;
    if (end >= this.bytes.length || length < 4) return false;
    let word = text + 1;
    for (let { at } = this; at < end - 4; at += 4) {
      if (view.getInt32(at, true) !== texts[word++]) return false;
    }
    if (view.getInt32(end - 4, true) !== texts[word]) return false;
    this.at = end;
    return true;
  }

  /** A decimal number, or -1 if there is none. */
  decimal(): number {
    const { bytes, at: start } = this;
    let value = 0;
    let at = start;
    for (; bytes[at] >= 48 && bytes[at] <= 57; at++) value = 10 * value + bytes[at] - 48;
    this.at = at;
    return at === start ? -1 : value;
  }

  /** Whether a number with the prefix `0x` was there to read. */
  hexadecimal(): boolean {
    if (!this.takes(HEX_PREFIX)) return false;
    const { bytes, at: start } = this;
    let high = 0;
    let low = 0;
    let at = start;
    for (let digit; (digit = DIGIT_VALUES[bytes[at]]) >= 0; at++) {
      high = (high << 4) | (low >>> 28);
      low = (low << 4) | digit;
    }
    this.high = high;
    this.low = low;
    this.digits = at - start;
    this.at = at;
    return at > start;
  }

  atLineEnd(): boolean {
    const byte = this.bytes[this.at];
    return byte === LF || byte === CR;
  }

  /** Tells `lines` that the line, at whose end the scanner stands, has been read. */
  finishLine(lines: Lines): void {
    const { bytes, at } = this;
    lines.position = bytes[at] === CR && bytes[at + 1] === LF ? at + 2 : at + 1;
    lines.number++;
  }
}
