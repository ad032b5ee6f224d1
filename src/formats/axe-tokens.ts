import type { Value } from "../history/operations.js";
import { quoted } from "../history/words.js";
import { parseLiteral, whyNotLiteral } from "./literals.js";

const TOKEN =
  /"[^"\\]*(?:\\[^][^"\\]*)*"?|#[^]*|[:=]=|-?[\w.$'\u00b5\u00c0-\u167f\u3040-\ud7ff]+|\S/g;

/** The words and signs of a line, and its comment from the `#` on. */
export function tokenize(line: string): { tokens: string[]; comment: string | undefined } {
  if (line[0] === "#") return { tokens: [], comment: line };
  const tokens: string[] = line.match(TOKEN) ?? [];
  return { tokens, comment: tokens.at(-1)?.[0] === "#" ? tokens.pop() : undefined };
}

/** Not an Error: noise in logs fails to parse all the time, and a stack trace is slow to make. */
export class SyntaxFault {
  constructor(
    readonly cause: string,
    /** Whether the text ended too early, so that another line might complete it. */
    readonly incomplete = false,
  ) {}
}

/** Steps through the tokens of a line, and throws SyntaxFault. */
export class Tokens {
  protected position = 0;

  constructor(protected readonly tokens: string[]) {}

  protected number(what: string, radix = 10, word = this.peek()): Value {
    if (word === "") throw this.unexpected(what);
    const number = parseLiteral(word, radix);
    if (number === undefined) throw new SyntaxFault(whyNotLiteral(word, what, radix));
    this.position++;
    return number;
  }

  protected count(what: string): number {
    const word = this.peek();
    const number = this.number(what);
    if (typeof number === "number" && number >= 0) return number;
    throw new SyntaxFault(`${what} must be from 0 to 2^53 - 1, not ${quoted(word)}`);
  }

  protected peek(ahead = 0): string {
    return this.position + ahead < this.tokens.length ? this.tokens[this.position + ahead] : "";
  }

  protected take(word: string): boolean {
    const next = this.peek();
    const found = next.length === word.length && next.toLowerCase() === word;
    if (found) this.position++;
    return found;
  }

  protected expect(word: string): void {
    if (!this.take(word)) throw this.unexpected(`"${word}"`);
  }

  protected unexpected(expected: string): SyntaxFault {
    const ended = this.peek() === "";
    const found = ended ? "the line ends" : `found ${quoted(this.peek())}`;
    return new SyntaxFault(`expected ${expected}, but ${found}`, ended);
  }
}
