import { HistoryBuilder } from "../history/builder.js";
import { addOperation } from "../history/add-operation.js";
import { NONE, type History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { checkReferences } from "../history/references.js";
import { quoted } from "../history/words.js";
import { readCommonLines } from "./axe-fast-path.js";
import { afterTag, holdsAccess, isProse, isStatement } from "./axe-noise.js";
import { parseStatements, SyntaxFault, tokenize, type Statement } from "./axe-syntax.js";
import { Lines } from "./lines.js";
import { warn, type Source, type TraceReader } from "./reader.js";

/** Plain text is all statements and comments. A log has `#AXE` lines among other output. */
type Style = "plain" | "log";

/** Many times the longest statement. It bounds the work of parsing the same tokens again. */
const MOST_CONTINUED_TOKENS = 128;

export class AxeReader implements TraceReader {
  private readonly lines: Lines;
  private readonly builder: HistoryBuilder;
  private bytesLeft: number;
  /** Unknown until the first statement. */
  private style: Style | undefined;
  private styleLine = 0;
  /** The first line that is wrong if the input turns out to have that style. */
  private readonly faultIf: Partial<Record<Style, InputError>> = {};
  private title: { text: string; line: number } | undefined;
  /** The start of a statement that goes on in the next line. */
  private continued: { tokens: string[]; line: number; error: InputError } | undefined;
  private expectations: History["expectations"] = [];
  private firstMemoryLine = 0;
  /** The builder's length at the last `init` or `final`, after which times cannot follow. */
  private lengthAtMemoryLine = 0;
  private traceCount = 0;

  constructor(private readonly source: Source) {
    this.lines = new Lines(source);
    this.bytesLeft = source.size ?? 0;
    const capacity = Math.min(Math.ceil(this.bytesLeft / 12), 2 ** 16);
    this.builder = new HistoryBuilder({ file: source.file }, capacity);
  }

  /** Goes on in plain text after so many lines and traces, as if it had read them. */
  resumeAfter(lines: number, traces: number): void {
    this.lines.number = lines;
    this.traceCount = traces;
    this.style = "plain";
  }

  *push(chunk: Uint8Array): Generator<History> {
    const lengthBefore = this.builder.length;
    this.lines.push(chunk);
    yield* this.readLines();
    this.bytesLeft -= chunk.length;
    const { length } = this.builder;
    const operationsLeft = ((length - lengthBefore) / chunk.length) * this.bytesLeft;
    this.builder.expectedLength = length + Math.floor(1.1 * operationsLeft || 0);
  }

  *end(): Generator<History> {
    this.lines.end();
    yield* this.readLines();
    if (this.continued) throw this.faultIf.plain ?? this.continued.error;
    if (this.builder.length > 0) yield this.finishTrace();
    else if (this.traceCount === 0) throw this.noOperations();
    else if (this.firstMemoryLine) throw this.emptyTrace(this.firstMemoryLine);
    else if (this.expectations.length > 0) {
      warn(this.source, 'no trace follows this "expect:" comment', this.expectations[0].line);
    }
  }

  private *readLines(): Generator<History> {
    const { lines, builder } = this;
    while (lines.hasNext()) {
      if (this.continued === undefined) {
        const nextLine = lines.number + 1;
        readCommonLines(lines, builder, this.style === "log");
        if (this.style === undefined && lines.number >= nextLine) this.settle("plain", nextLine);
        if (lines.position === lines.block.length) continue;
      }
      const startLine = this.continued?.line;
      const statements = this.statementsOf(lines.next());
      const line = this.style === "plain" && startLine ? startLine : lines.number;
      for (const statement of statements) {
        if (statement.type !== "check") this.add(statement, line);
        else if (builder.length > 0) yield this.finishTrace();
        else throw this.emptyTrace(lines.number);
      }
    }
  }

  private statementsOf(text: string): Statement[] {
    if (text === "") return [];
    if (text === "check" && this.continued === undefined) return [{ type: "check" }];
    const tagged = afterTag(text);
    const statements = tagged === undefined ? undefined : this.taggedStatements(text, tagged);
    if (statements) return statements;
    const isAccess = this.style !== "plain" && holdsAccess(text);
    // In a log, lines such as "12: state == 3" and "final count == 8" are the simulator's own.
    if (this.style === "log" && !isAccess && !/^\s*(?:#|check\s*$)/i.test(text)) return [];
    const { tokens, comment } = tokenize(text);
    if (comment !== undefined) this.readComment(comment, tokens.length === 0);
    if (this.style === "plain") return this.plainStatements(tokens);
    return this.untaggedStatements(text, tokens, isAccess);
  }

  /** A line of a log, or one that comes before the style is known. */
  private untaggedStatements(text: string, lineTokens: string[], isAccess: boolean): Statement[] {
    const { continued, lines } = this;
    const tokens = continued ? continued.tokens.concat(lineTokens) : lineTokens;
    if (lineTokens.length === 0) {
      if (isAccess) this.failIf("log", untagged(text));
      return [];
    }
    const statements = parseStatements(tokens);
    this.continued = undefined;
    if (!(statements instanceof SyntaxFault) && tokens[0] !== "@") {
      if (statements.some(({ type }) => type === "operation")) this.settle("plain");
      else if (!isAccess && tokens.length > 1) this.failIf("log", untagged(text));
      return statements;
    }
    if (isAccess) this.failIf("log", untagged(text));
    const fault =
      statements instanceof SyntaxFault ? statements : new SyntaxFault("times need an operation");
    if (this.style === "log") return [];
    if (fault.incomplete && tokens.length <= MOST_CONTINUED_TOKENS) {
      this.continued = {
        line: lines.number,
        error: lines.error(fault.cause),
        ...continued,
        tokens,
      };
    } else if (continued) {
      // What seemed to start a statement was noise, or is damaged. This line gets a fresh look.
      this.faultIf.plain ??= continued.error;
      return this.untaggedStatements(text, lineTokens, isAccess);
    } else if (/^\s*\d+\s*:/.test(text) && isStatement(text)) {
      throw this.faultIf.plain ?? lines.error(fault.cause);
    } else if (this.title === undefined && !this.firstMemoryLine && isProse(text)) {
      this.title = { text: text.trim(), line: lines.number };
    } else this.failIf("plain", fault.cause);
    return [];
  }

  /** Undefined if the tag is part of a comment, as in "# Axe trace of run 3". */
  private taggedStatements(text: string, tagged: string): Statement[] | undefined {
    const { tokens, comment = "" } = tokenize(tagged);
    const statements = parseStatements(tokens);
    if (!(statements instanceof SyntaxFault) && tokens.length > (this.style === "log" ? 0 : 1)) {
      this.settle("log");
      this.continued = undefined;
      if (afterTag(comment) !== undefined || holdsAccess(text.slice(0, -tagged.length))) {
        throw this.lines.error("two lines of the log have run together");
      }
      return statements;
    }
    if (isStatement(tagged) || (!isProse(tagged) && /#\s*AXE|#axe/.test(text))) {
      this.failIf(
        "log",
        statements instanceof SyntaxFault ? statements.cause : "no operation follows the tag",
      );
    }
    return undefined;
  }

  private plainStatements(lineTokens: string[]): Statement[] {
    if (lineTokens.length === 0) return [];
    const { continued, lines } = this;
    const tokens = continued ? continued.tokens.concat(lineTokens) : lineTokens;
    const statements = parseStatements(tokens);
    this.continued = undefined;
    if (!(statements instanceof SyntaxFault)) return statements;
    const error = continued?.error ?? lines.error(statements.cause);
    if (!statements.incomplete || tokens.length > MOST_CONTINUED_TOKENS) throw error;
    this.continued = { tokens, line: continued?.line ?? lines.number, error };
    return [];
  }

  private readComment(comment: string, standsAlone: boolean): void {
    const text = comment.replace(/^#+/, "").trim();
    if (/^expect\s*:/i.test(text)) {
      const expected = text.slice(text.indexOf(":") + 1).trim();
      this.expectations.push({ text: expected, line: this.lines.number });
    } else if (standsAlone && text !== "" && this.builder.length === 0) {
      this.builder.origin.name = text;
    }
  }

  private settle(style: Style, line = this.lines.number): void {
    if (this.style === style) return;
    if (this.style !== undefined) {
      const [here, there] = style === "log" ? ["an", "none"] : ["no", "one"];
      const clash = `this operation has ${here} #AXE tag, but line ${this.styleLine} has ${there}`;
      throw this.lines.error(`${clash}; tag all operations or none`);
    }
    if (this.faultIf[style]) throw this.faultIf[style];
    this.style = style;
    this.styleLine = line;
    if (style === "plain" && this.title) {
      const { text, line: titleLine } = this.title;
      warn(this.source, `took ${quoted(text)} for a title; start it with # to say so`, titleLine);
      this.builder.origin.name ??= text;
    }
  }

  private failIf(style: Style, cause: string): void {
    if (this.style === style) throw this.lines.error(cause);
    if (this.style === undefined) this.faultIf[style] ??= this.lines.error(cause);
  }

  private add(statement: Exclude<Statement, { type: "check" }>, line: number): void {
    const { builder } = this;
    if (statement.type === "operation") {
      addOperation(builder, builder.threadIndex(statement.thread), statement.operation, line);
    } else if (statement.type === "memory") {
      const { when, address, value } = statement;
      builder.setMemory(when, builder.addressIndex(address), builder.valueCode(value), line);
      this.firstMemoryLine ||= line;
      this.lengthAtMemoryLine = builder.length;
    } else if (builder.length === this.lengthAtMemoryLine || builder.hasTimes(builder.length - 1)) {
      throw this.lines.error("these times belong to no operation");
    } else {
      const { request = NONE, response = NONE } = statement.times;
      builder.setTimes(builder.length - 1, request, response);
    }
  }

  private finishTrace(): History {
    const { origin } = this.builder;
    origin.index = this.traceCount++;
    const history = this.builder.take();
    history.expectations = this.expectations;
    origin.name = undefined;
    this.expectations = [];
    this.firstMemoryLine = this.lengthAtMemoryLine = 0;
    checkReferences(history);
    return history;
  }

  private emptyTrace(line: number): InputError {
    const fault = this.style === undefined ? (this.faultIf.plain ?? this.faultIf.log) : undefined;
    return fault ?? this.lines.error("the trace has no operations", line);
  }

  private noOperations(): InputError {
    const { plain, log } = this.faultIf;
    if (this.style === undefined && log) return log;
    const fault = this.style === undefined ? plain : undefined;
    const detail = fault ? `; as Axe text: ${fault.cause}` : "";
    return this.lines.error(`the input has no operations${detail}`, fault?.line ?? 0);
  }
}

function untagged(text: string): string {
  return `${quoted(text)} looks like part of the trace, but has no #AXE tag`;
}
