// The text of a litmus test, and the tokens of its initial state and its condition.
import { InputError } from "../../history/input-error.js";

/** A text whose comments are blanked out, so that each offset keeps its line. */
export class Source {
  readonly text: string;

  constructor(
    text: string,
    readonly file: string | undefined,
    private readonly firstLine = 1,
  ) {
    this.text = text;
    if (/\(\*|\/[/*]|<</.test(text)) this.text = this.withoutComments();
  }

  lineAt(offset: number): number {
    return this.firstLine + countLineBreaks(this.text.slice(0, offset));
  }

  error(cause: string, offset: number): InputError {
    return new InputError(cause, { file: this.file, line: this.lineAt(offset) });
  }

  private withoutComments(): string {
    const { text } = this;
    // The name, a quoted description and a line such as `Cycle=...` may hold any characters.
    const openings = /"[^"]*"|^[A-Z][a-z]+=[^;\n]*$|\(\*|\/\/.*|\/\*[^]*?\*\/|<<[^]*?>>/gm;
    let kept = "";
    let end = 0;
    for (let match; (match = openings.exec(text));) {
      if (/^["A-Z]/.test(match[0])) continue;
      if (match[0] === "(*") openings.lastIndex = this.endOfComment(match.index);
      const comment = text.slice(match.index, openings.lastIndex);
      kept += text.slice(end, match.index) + comment.replace(/[^\n]/g, " ");
      end = openings.lastIndex;
    }
    return kept + text.slice(end);
  }

  private endOfComment(start: number): number {
    const brackets = /\(\*|\*\)/g;
    brackets.lastIndex = start;
    for (let depth = 0, match; (match = brackets.exec(this.text));) {
      depth += match[0] === "(*" ? 1 : -1;
      if (depth === 0) return brackets.lastIndex;
    }
    // herd skips all that comes before the initial state, so some tests leave one open there.
    const initialState = this.text.indexOf("{");
    if (initialState > start) return initialState;
    throw this.error("a comment is not closed", start);
  }
}

export function countLineBreaks(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at !== -1; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

const TOKEN = /\s*(-?[\w.]+|\/\\|\\\/|=>|[=!]=|<>|\S)/y;

export class Tokens {
  /** The next token, or "" at the end. */
  next = "";
  private end: number;

  constructor(
    private readonly source: Source,
    /** Where the next token starts. */
    public offset: number,
  ) {
    this.end = offset;
    this.take();
  }

  /** The token after the next. */
  get following(): string {
    TOKEN.lastIndex = this.end;
    return TOKEN.exec(this.source.text)?.[1] ?? "";
  }

  take(): string {
    const taken = this.next;
    TOKEN.lastIndex = this.end;
    this.next = TOKEN.exec(this.source.text)?.[1] ?? "";
    if (this.next !== "") this.end = TOKEN.lastIndex;
    this.offset = this.end - this.next.length;
    return taken;
  }

  /** Takes the next token if it is this one. */
  accept(token: string): boolean {
    if (this.next !== token) return false;
    this.take();
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) throw this.unexpected(`"${token}"`);
  }

  unexpected(expected: string): InputError {
    const found = this.next === "" ? "the end of the text" : `"${this.next}"`;
    return this.error(`expected ${expected}, but found ${found}`);
  }

  error(cause: string): InputError {
    return this.source.error(cause, this.offset);
  }
}
