import { canonicalAddress } from "../history/builder.js";
import type { Address, Operation, ReadDetails, Times, Value } from "../history/operations.js";
import { addressFault, parseNumber, quoted, whyNotNumber } from "../history/words.js";
import { NOT_UTF8 } from "./decoder.js";

export type Statement =
  | { type: "operation"; thread: number; operation: Operation }
  | { type: "memory"; when: "initial" | "final"; address: Address; value: Value }
  /** Times on a line of their own, which belong to the operation before. */
  | { type: "times"; times: Times }
  | { type: "check" };

/** Not an Error: noise in logs fails to parse all the time, and a stack trace is slow to make. */
export class SyntaxFault {
  constructor(
    readonly cause: string,
    /** Whether the text ended too early, so that another line might complete it. */
    readonly incomplete = false,
  ) {}
}

const TOKEN = /"[^"\\]*(?:\\[^][^"\\]*)*"?|#[^]*|[:=]=|-?[\w.$'\u00c0-\u167f\u3040-\ud7ff]+|\S/g;
const NAME = /^[a-z_$\u00c0-\u167f\u3040-\ud7ff][^]*$/i;
const UNKNOWN_DIGITS = /^(?:xx+|zz+)$/i;

/** The words and signs of a line, and its comment from the `#` on. */
export function tokenize(line: string): { tokens: string[]; comment: string | undefined } {
  if (line[0] === "#") return { tokens: [], comment: line };
  const tokens: string[] = line.match(TOKEN) ?? [];
  return { tokens, comment: tokens.at(-1)?.[0] === "#" ? tokens.pop() : undefined };
}

/** Whether a name may stand in `M[...]` without quotes. */
export function isPlainName(name: string): boolean {
  return /^[a-z_][\w.]*$/i.test(name) && !UNKNOWN_DIGITS.test(name);
}

/** Every form of Axe text. As in Axe, a line may hold several statements. */
export function parseStatements(tokens: string[]): Statement[] | SyntaxFault {
  // Names that differ only in such bytes would become one address.
  if (tokens.some((token) => token.includes("\ufffd"))) return new SyntaxFault(NOT_UTF8);
  try {
    return new Parser(tokens).statements();
  } catch (fault) {
    if (fault instanceof SyntaxFault) return fault;
    throw fault;
  }
}

class Parser {
  private position = 0;

  constructor(private readonly tokens: string[]) {}

  statements(): Statement[] {
    const statements: Statement[] = [];
    if (this.peek() === "@") statements.push({ type: "times", times: this.times() });
    while (this.position < this.tokens.length) statements.push(this.statement());
    return statements;
  }

  private statement(): Statement {
    if (this.take("check")) return { type: "check" };
    if (this.take("init")) return this.memory("initial");
    if (this.take("final")) return this.memory("final");
    if (this.position > 0 && this.peek(1) !== ":") {
      // A last number may be a thread's, with its colon on the next line.
      const mayGoOn = this.peek(1) === "" && /^\d+$/.test(this.peek());
      throw new SyntaxFault(this.unexpected("the end of the line").cause, mayGoOn);
    }
    if (this.peek(1) !== ":" && !/^\d/.test(this.peek())) {
      throw this.unexpected('a thread number, "init", "final" or "check"');
    }
    const thread = this.count("a thread number");
    this.expect(":");
    const operation: Operation & ReadDetails = this.operation();
    if ((operation.kind === "read" || operation.kind === "rmw") && this.take("from")) {
      operation.from = this.take("init") ? "init" : this.count("an operation's id");
    }
    if (this.peek() === "@") Object.assign(operation, this.times());
    return { type: "operation", thread, operation };
  }

  private memory(when: "initial" | "final"): Statement {
    const address = this.address();
    if (!(when === "initial" && this.take(":="))) this.expect("==");
    return { type: "memory", when, address, value: this.number("a value") };
  }

  private operation(): Operation {
    if (this.take("{")) return this.readModifyWrite("}");
    if (this.take("<")) return this.readModifyWrite(">");
    const after = this.peek(1);
    if (after !== "[" && after !== "==" && after !== ":=") {
      const operation = this.synchronisation();
      if (operation) return operation;
      if (after !== "=" && after !== ":" && !/^(?:m|v\d+)$/i.test(this.peek())) {
        throw this.unexpected('an operation, such as "M[1] := 5", "M[1] == 5" or "sync"');
      }
    }
    const addr = this.address();
    if (this.take("==")) return { kind: "read", addr, value: this.number("a value") };
    if (this.take(":=")) return { kind: "write", addr, value: this.number("a value") };
    throw this.unexpected('":=" for a store or "==" for a load');
  }

  private synchronisation(): Operation | undefined {
    if (this.take("sync")) return { kind: "fence" };
    if (this.take("begin")) return { kind: "begin" };
    if (this.take("end")) return { kind: "end" };
    if (this.take("release")) return { kind: "release", addr: this.address() };
    if (this.take("barrier")) return { kind: "barrier", barrier: this.count("a barrier number") };
    if (this.take("signal")) return { kind: "signal", peer: this.count("a thread number") };
    if (this.take("wait")) return { kind: "wait", peer: this.count("a thread number") };
    if (!this.take("acquire")) return undefined;
    const addr = this.address();
    this.expect("grant");
    return { kind: "acquire", addr, grant: this.count("a grant number") };
  }

  private readModifyWrite(closer: string): Operation {
    const addr = this.address();
    this.expect("==");
    const old = this.number("a value");
    this.expect(";");
    const written = this.address();
    if (canonicalAddress(written) !== canonicalAddress(addr)) {
      throw new SyntaxFault(`a read-modify-write has one address, not ${addr} and ${written}`);
    }
    this.expect(":=");
    const value = this.number("a value");
    this.expect(closer);
    return { kind: "rmw", addr, old, value };
  }

  private address(): Address {
    const address = this.anyAddress();
    const fault = typeof address === "string" && addressFault(address);
    if (fault) throw new SyntaxFault(fault);
    return address;
  }

  private anyAddress(): Address {
    if (this.peek(1) === "[" || this.position === this.tokens.length - 1) {
      if (this.take("m")) return this.bracketedAddress();
    }
    if (/^v\d+$/i.test(this.peek())) return this.number("an address", this.peek().slice(1));
    if (!NAME.test(this.peek())) throw this.unexpected('an address, such as "M[1]"');
    return this.name();
  }

  private bracketedAddress(): Address {
    this.expect("[");
    const word = this.peek();
    let address: Address;
    if (word.length > 1 && word[0] === '"') address = this.quotedName();
    else address = NAME.test(word) ? this.name() : this.number("an address");
    this.expect("]");
    return address;
  }

  private name(): string {
    const name = this.tokens[this.position++];
    if (UNKNOWN_DIGITS.test(name)) throw new SyntaxFault(whyNotNumber(name, "an address"));
    return name;
  }

  private quotedName(): string {
    const word = this.tokens[this.position++];
    try {
      return JSON.parse(word) as string;
    } catch {
      throw new SyntaxFault("a name in quotes must be a valid JSON string");
    }
  }

  private times(): Times {
    this.expect("@");
    const times: Times = {};
    if (this.peek() !== ":") times.request = this.count("a time");
    if (!this.take(":")) return times;
    // In "@ 5: 1: sync", the 1 starts the next statement.
    const startsStatement = this.peek(1) === ":" || /^(?:check|init|final|)$/i.test(this.peek());
    if (!startsStatement) times.response = this.count("a time");
    return times;
  }

  private number(what: string, word = this.peek()): Value {
    if (word === "") throw this.unexpected(what);
    const number = parseNumber(word);
    if (number === undefined) throw new SyntaxFault(whyNotNumber(word, what));
    this.position++;
    return number;
  }

  private count(what: string): number {
    const word = this.peek();
    const number = this.number(what);
    if (typeof number === "number" && number >= 0) return number;
    throw new SyntaxFault(`${what} must be from 0 to 2^53 - 1, not ${quoted(word)}`);
  }

  private peek(ahead = 0): string {
    return this.position + ahead < this.tokens.length ? this.tokens[this.position + ahead] : "";
  }

  private take(word: string): boolean {
    const next = this.peek();
    const found = next.length === word.length && next.toLowerCase() === word;
    if (found) this.position++;
    return found;
  }

  private expect(word: string): void {
    if (!this.take(word)) throw this.unexpected(`"${word}"`);
  }

  private unexpected(expected: string): SyntaxFault {
    const ended = this.peek() === "";
    const found = ended ? "the line ends" : `found ${quoted(this.peek())}`;
    return new SyntaxFault(`expected ${expected}, but ${found}`, ended);
  }
}
