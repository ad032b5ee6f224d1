import { FLAGS, takesLink, type Details } from "../history/details.js";
import { KIND_CODES } from "../history/kinds.js";
import { LIMITS } from "../history/limits.js";
import { PAIRED } from "../history/links.js";
import { canonicalAddress } from "../history/names.js";
import type { Address, Operation, Value } from "../history/operations.js";
import { faultOfParts } from "../history/validate.js";
import { addressFault, whyNotNumber } from "../history/words.js";
import { SyntaxFault, Tokens } from "./axe-tokens.js";
import { FENCE_SETS, LINK_WORDS, MARK_WORDS, UNKNOWN_DIGITS, type LinkWord } from "./axe-words.js";
import { NOT_UTF8 } from "./decoder.js";
import { isHexLiteral, isTimeUnit, parseLiteral, parseTime, type Time } from "./literals.js";
import type { WrittenMemory, WrittenOperation, WrittenTimes } from "./text-trace.js";

export type Statement =
  | ({ type: "operation"; inHex: boolean } & WrittenOperation)
  | ({ type: "memory" } & WrittenMemory)
  /** Times on a line of their own, which belong to the operation before. */
  | ({ type: "times" } & WrittenTimes)
  | { type: "init unknown" }
  | { type: "check" };

const NAME = /^[a-z_$\u00c0-\u167f\u3040-\ud7ff][^]*$/i;

/** Every form of Axe text. As in Axe, a line may hold several statements. */
export function parseStatements(tokens: string[], radix = 10): Statement[] | SyntaxFault {
  // Names that differ only in such bytes would become one address.
  if (tokens.some((token) => token.includes("\ufffd"))) return new SyntaxFault(NOT_UTF8);
  try {
    return new Parser(tokens, radix).statements();
  } catch (fault) {
    if (fault instanceof SyntaxFault) return fault;
    throw fault;
  }
}

class Parser extends Tokens {
  /** Of the first address of the statement. */
  private spelling: string | undefined;
  private inHex = false;

  constructor(
    tokens: string[],
    private readonly radix: number,
  ) {
    super(tokens);
  }

  statements(): Statement[] {
    const statements: Statement[] = [];
    if (this.peek() === "@") statements.push({ type: "times", ...this.times() });
    while (this.position < this.tokens.length) statements.push(this.statement());
    return statements;
  }

  private statement(): Statement {
    this.spelling = undefined;
    this.inHex = false;
    if (this.take("check")) return { type: "check" };
    if (this.take("init")) {
      const isAddress = /^(?:[:=]=|:)$/.test(this.peek(1));
      return !isAddress && this.take("unknown") ? { type: "init unknown" } : this.memory("initial");
    }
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
    const operation = this.operation();
    const links = this.details(operation);
    const times = this.peek() === "@" ? this.times() : undefined;
    const { spelling, inHex } = this;
    return { type: "operation", thread, operation, spelling, inHex, links, ...times };
  }

  private memory(when: "initial" | "final"): Statement {
    const { addr: address, width } = this.place();
    if (!(when === "initial" && this.take(":="))) this.expect("==");
    const value = this.number("a value", this.radix);
    return { type: "memory", when, address, spelling: this.spelling, value, width };
  }

  private operation(): Operation {
    if (this.take("{")) return this.readModifyWrite("}");
    if (this.take("<")) return this.readModifyWrite(">");
    const after = this.peek(1);
    if (after !== "[" && after !== "==" && after !== ":=" && after !== ":") {
      const operation = this.synchronisation();
      if (operation) return operation;
      if (after !== "=" && !/^(?:m|v\d+)$/i.test(this.peek())) {
        throw this.unexpected('an operation, such as "M[1] := 5", "M[1] == 5" or "sync"');
      }
    }
    const place = this.place();
    const kind = this.take("==") ? "read" : this.take(":=") ? "write" : undefined;
    if (kind === undefined) throw this.unexpected('":=" for a store or "==" for a load');
    const value = this.value();
    return { kind, ...place, value: value ?? 0, unknownValue: value === undefined };
  }

  private synchronisation(): Operation | undefined {
    if (this.take("sync")) return this.fence();
    if (this.take("isb")) return { kind: "fence", variant: "isb" };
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

  private fence(): Operation {
    if (this.take("tso")) return { kind: "fence", variant: "tso" };
    const pred = FENCE_SETS.find((set) => this.take(set));
    if (pred === undefined) return { kind: "fence" };
    this.expect(",");
    const succ = FENCE_SETS.find((set) => this.take(set));
    if (succ === undefined) throw this.unexpected('"r", "w" or "rw"');
    return { kind: "fence", pred, succ };
  }

  private readModifyWrite(closer: string): Operation {
    const { addr, width } = this.place();
    this.expect("==");
    const old = this.value();
    this.expect(";");
    const written = this.place();
    if (canonicalAddress(written.addr) !== canonicalAddress(addr)) {
      throw new SyntaxFault(`a read-modify-write has one address, not ${addr} and ${written.addr}`);
    }
    if (written.width !== width) throw new SyntaxFault("a read-modify-write has one width");
    this.expect(":=");
    const value = this.value();
    this.expect(closer);
    const unknown = { unknownOld: old === undefined, unknownValue: value === undefined };
    return { kind: "rmw", addr, width, old: old ?? 0, value: value ?? 0, ...unknown };
  }

  /** Puts the marks and the source into the operation, and returns its links. They come in any order. */
  private details(operation: Operation & Details): WrittenOperation["links"] {
    const kind = KIND_CODES[operation.kind];
    const loads = operation.kind === "read" || operation.kind === "rmw";
    const links: WrittenOperation["links"] = [];
    while (this.peek() > "@") {
      const mark = MARK_WORDS.find(({ word }) => this.take(word));
      const link = mark ? undefined : LINK_WORDS.find(({ word }) => this.take(word));
      if (mark && FLAGS[kind]?.[mark.field]) operation[mark.field] = true;
      else if (link && takesLink(kind, link.sort)) links.push(...this.distances(link));
      else if (mark ?? link) {
        throw new SyntaxFault(`"${(mark ?? link)?.word}" does not go with a ${operation.kind}`);
      } else if (loads && operation.from === undefined && this.take("from")) {
        operation.from = this.take("init") ? "init" : this.count("an operation's id");
      } else if (operation.mask === undefined && this.take("mask")) {
        operation.mask = this.number("a mask", this.radix);
      } else if (operation.split === undefined && this.take("split")) {
        operation.split = this.count("a number of bytes");
      } else break;
    }
    const fault = faultOfParts(operation);
    if (fault) throw new SyntaxFault(fault);
    if (operation.weak && !operation.acquire && !operation.release) {
      throw new SyntaxFault('"weak" needs "acq" or "rel"');
    }
    if (links.filter(({ link }) => link.sort === PAIRED).length > 1) {
      throw new SyntaxFault("a store is paired with one load only");
    }
    return links;
  }

  private distances(link: LinkWord): { link: LinkWord; distance: number }[] {
    const found = [];
    while (this.take("^")) found.push({ link, distance: this.count("a distance") });
    if (found.length > 0) return found;
    throw this.unexpected(
      `a distance after "${link.word}", such as ^1 for the thread's last operation`,
    );
  }

  /** Undefined for `?`. */
  private value(): Value | undefined {
    if (this.take("?")) return undefined;
    this.inHex ||= isHexLiteral(this.peek(), this.radix);
    return this.number("a value", this.radix);
  }

  private place(): { addr: Address; width: number | undefined } {
    const addr = this.address();
    if (!/^\d/.test(this.peek(1)) || !this.take(":")) return { addr, width: undefined };
    const width = this.count("a width");
    if (width >= 1 && width <= LIMITS.widthBytes) return { addr, width };
    throw new SyntaxFault(`a width must be from 1 to ${LIMITS.widthBytes} bytes, not ${width}`);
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
    if (/^v\d+$/i.test(this.peek())) return this.numericAddress(this.peek().slice(1));
    if (!NAME.test(this.peek())) throw this.unexpected('an address, such as "M[1]"');
    return this.nameOrNumber();
  }

  private bracketedAddress(): Address {
    this.expect("[");
    const word = this.peek();
    const address = word.length > 1 && word[0] === '"' ? this.quotedName() : this.nameOrNumber();
    this.expect("]");
    return address;
  }

  private nameOrNumber(): Address {
    const word = this.peek();
    const isName = NAME.test(word) && (this.radix === 10 || parseLiteral(word, 16) === undefined);
    if (!isName) return this.numericAddress(word);
    if (UNKNOWN_DIGITS.test(word)) throw new SyntaxFault(whyNotNumber(word, "an address"));
    this.position++;
    return word;
  }

  private numericAddress(word: string): Value {
    this.spelling ??= word;
    return this.number("an address", this.radix, word);
  }

  private quotedName(): string {
    const word = this.tokens[this.position++];
    try {
      return JSON.parse(word) as string;
    } catch {
      throw new SyntaxFault("a name in quotes must be a valid JSON string");
    }
  }

  private times(): WrittenTimes {
    this.expect("@");
    const times: WrittenTimes = {};
    if (this.peek() !== ":") times.request = this.time();
    if (!this.take(":")) return times;
    // In "@ 5: 1: sync", the 1 starts the next statement.
    const startsStatement = this.peek(1) === ":" || /^(?:check|init|final|)$/i.test(this.peek());
    if (!startsStatement) times.response = this.time();
    return times;
  }

  private time(): Time {
    if (this.peek() === "") throw this.unexpected("a time");
    let word = this.tokens[this.position++];
    if (isTimeUnit(this.peek())) word += this.tokens[this.position++];
    const time = parseTime(word);
    if (typeof time === "string") throw new SyntaxFault(time);
    return time;
  }
}
