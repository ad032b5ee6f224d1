import { InputError } from "../history/input-error.js";
import { LIMITS } from "../history/limits.js";
import { byteSize } from "../base/wording.js";
import { quoted } from "../history/words.js";
import { bytesOf, isUtf8, joined, NO_BYTES, textOf } from "./bytes.js";
import { NOT_UTF8 } from "./decoder.js";
import { CR, LF } from "./lines.js";
import type { Source } from "./reader.js";

/** Work that pauses whenever it needs more input. */
export type Scan<T> = Generator<undefined, T, void>;

/** The longest value that is parsed in one piece: an operation, a name or `threadIds`. */
const MOST_VALUE_BYTES = 2 ** 24;

const [TAB, SPACE, QUOTE, COMMA, COLON, BACKSLASH] = bytesOf('\t ",:\\');
const [OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE] = bytesOf("[]{}");
const STRING_OR_LONG_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]{15,}/gi;

/**
 * Walks the outer arrays and objects of JSON text as it arrives, and hands each inner value to
 * JSON.parse. That alone could not read a text above 512 MB, name a line, or keep 64-bit numbers.
 */
export class JsonScanner {
  line = 1;
  /** The current chunk, and the place in it. */
  bytes: Uint8Array = NO_BYTES;
  position = 0;
  private ended = false;
  // The ends of this chunk and the one before, for a CRLF that two chunks share.
  private lastByte = 0;
  private lastByteBefore = 0;
  // The state within the value being scanned.
  private depth = 0;
  private inString = false;
  private escaped = false;
  private members = 0;

  constructor(private readonly source: Source) {}

  push(chunk: Uint8Array): void {
    this.lastByteBefore = this.lastByte;
    this.lastByte = chunk[chunk.length - 1];
    this.bytes = chunk;
    this.position = 0;
  }

  end(): void {
    this.ended = true;
  }

  /** The next character that is not white space, or "" at the end of the input. */
  *peek(): Scan<string> {
    while (!this.skipSpace()) {
      if (this.ended) return "";
      yield;
    }
    return String.fromCharCode(this.bytes[this.position]);
  }

  /** Passes one of the given characters, and returns it. */
  *expect(characters: string, expected: string): Scan<string> {
    const next = yield* this.peek();
    if (next === "" || !characters.includes(next)) throw this.unexpected(expected, next);
    this.position++;
    return next;
  }

  /** Passes the opening of an array or object, and tells whether anything is in it. */
  *open(brackets: "[]" | "{}", expected: string): Scan<boolean> {
    yield* this.expect(brackets[0], expected);
    if ((yield* this.peek()) !== brackets[1]) return true;
    this.position++;
    return false;
  }

  /** Passes a comma or the closing bracket, and tells whether it was a comma. */
  *more(closer: "]" | "}"): Scan<boolean> {
    return (yield* this.expect(`,${closer}`, `"," or "${closer}"`)) === ",";
  }

  *key(): Scan<string> {
    const next = yield* this.peek();
    if (next !== '"') throw this.unexpected("a field name in double quotes", next);
    const key = (yield* this.value()) as string;
    yield* this.expect(":", '":"');
    return key;
  }

  /** Passes a line that is no JSON, and returns its start. */
  *restOfLine(): Scan<string> {
    let text = "";
    for (;;) {
      const { bytes, position: start } = this;
      while (this.position < bytes.length && ![LF, CR].includes(bytes[this.position]))
        this.position++;
      if (text.length < LIMITS.nameLength) text += textOf(bytes, start, this.position);
      if (this.position < bytes.length || this.ended) return text;
      yield;
    }
  }

  /** A whole value, in which a number too long to be exact has become a string. */
  *value(): Scan<unknown> {
    const first = yield* this.peek();
    if (first === "" || ",:]}".includes(first)) throw this.unexpected("a value", first);
    const { line } = this;
    const pieces: Uint8Array[] = [];
    let start = this.position;
    this.members = 0;
    for (let length = 0; !this.scanValue(); start = this.position) {
      pieces.push(this.bytes.slice(start));
      length += this.position - start;
      if (length > MOST_VALUE_BYTES) {
        throw this.error(`a value is longer than the limit of ${byteSize(MOST_VALUE_BYTES)}`, line);
      }
      if (this.ended) throw this.error("the JSON ends inside the value that starts here", line);
      yield;
    }
    const last = this.bytes.subarray(start, this.position);
    const whole = pieces.length === 0 ? last : joined([...pieces, last]);
    const text = textOf(whole);
    if (text.includes("\ufffd") && !isUtf8(whole)) throw this.error(NOT_UTF8, line);
    return this.parse(text, line);
  }

  error(cause: string, line = this.line): InputError {
    return new InputError(cause, { file: this.source.file, line });
  }

  private parse(text: string, line: number): unknown {
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch {
      throw this.error(
        `${quoted(text.slice(0, 200).replace(/\s+/g, " "))} is not valid JSON`,
        line,
      );
    }
    if (/[\d.]{16}/.test(text)) {
      value = JSON.parse(text.replace(STRING_OR_LONG_NUMBER, (token) => this.exact(token, line)));
    }
    if (text[0] === "{" && Object.keys(value as object).length < this.members) {
      throw this.error("an object has the same field twice", line);
    }
    return value;
  }

  private exact(token: string, line: number): string {
    if (token[0] === '"') return token;
    if (!/^-?\d+$/.test(token)) {
      throw this.error(`the number ${quoted(token)} must be a whole number in plain digits`, line);
    }
    if (Number.isSafeInteger(Number(token))) return token;
    // With the radix 16, a string of plain digits would be taken for hexadecimal.
    const inHex = this.source.radix === 16 && token.length <= LIMITS.numberBits;
    return `"${inHex ? BigInt(token).toString(16).replace(/^-?/, "$&0x") : token}"`;
  }

  private countLine(byte: number): void {
    if (byte === CR || (byte === LF && this.previousByte() !== CR)) this.line++;
  }

  private previousByte(): number {
    return this.position > 0 ? this.bytes[this.position - 1] : this.lastByteBefore;
  }

  private skipSpace(): boolean {
    const { bytes } = this;
    for (; this.position < bytes.length; this.position++) {
      const byte = bytes[this.position];
      if (byte === LF || byte === CR) this.countLine(byte);
      else if (byte !== SPACE && byte !== TAB) return true;
    }
    return false;
  }

  /** Moves to the end of the value, or of the chunk. True in the first case. */
  private scanValue(): boolean {
    const { bytes } = this;
    while (this.position < bytes.length) {
      const byte = bytes[this.position];
      const closes = byte === CLOSE_BRACE || byte === CLOSE_BRACKET;
      if (this.depth === 0 && !this.inString && (closes || byte === COMMA)) return true;
      if (byte <= CR) this.countLine(byte);
      this.position++;
      if (this.escaped) this.escaped = false;
      else if (byte === QUOTE) {
        this.inString = !this.inString;
        if (!this.inString && this.depth === 0) return true;
      } else if (this.inString) this.escaped = byte === BACKSLASH;
      else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) this.depth++;
      else if (closes && --this.depth === 0) return true;
      else if (byte === COLON && this.depth === 1) this.members++;
    }
    return false;
  }

  private unexpected(expected: string, next: string): InputError {
    const rest = textOf(this.bytes, this.position, this.position + 20).split("\n")[0];
    const found = next === "" ? "the JSON ends" : `found ${quoted(rest)}`;
    return this.error(`expected ${expected}, but ${found}`);
  }
}
