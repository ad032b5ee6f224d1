import type { HistoryBuilder } from "../history/builder.js";
import type { History } from "../history/history.js";
import type { InputError } from "../history/input-error.js";
import { quoted } from "../history/words.js";
import { readLogLines, readPlainLines } from "./axe-fast-path.js";
import { UntaggedLines } from "./axe-log.js";
import { afterTag, holdsAccess, isProse, isStatement } from "./axe-noise.js";
import { parseStatements, type Statement } from "./axe-syntax.js";
import { SyntaxFault, tokenize } from "./axe-tokens.js";
import { bytesOf } from "./bytes.js";
import { CUT_SHORT, mayBeCutShort } from "./doubts.js";
import { Lines } from "./lines.js";
import { KNOWN_FORMATS, warn, type Source, type TraceReader } from "./reader.js";
import { TextTrace } from "./text-trace.js";

/** Plain text is all statements and comments. A log has `#AXE` lines among other output. */
type Style = "plain" | "log";

/** Many times the longest statement. It bounds the work of parsing the same tokens again. */
const MOST_CONTINUED_TOKENS = 128;

export class AxeReader implements TraceReader {
  readonly builder: HistoryBuilder;
  private readonly lines: Lines;
  private readonly trace: TextTrace;
  private readonly untagged: UntaggedLines;
  /** Unknown until the first statement. */
  private style: Style | undefined;
  private styleLine = 0;
  /** The first line that is wrong if the input turns out to have that style. */
  private readonly faultIf: Partial<Record<Style, InputError>> = {};
  private title: { text: string; line: number } | undefined;
  /** The start of a statement that goes on in the next line. */
  private continued: { tokens: string[]; line: number; error: InputError } | undefined;
  /** Of the line that the general parser is at, from its `#` on. */
  private comment: string | undefined;
  private firstMemoryLine = 0;
  /** The builder's length at the last `init` or `final`, after which times cannot follow. */
  private lengthAtMemoryLine = 0;

  constructor(private readonly source: Source) {
    this.lines = new Lines(source);
    this.trace = new TextTrace(source);
    this.builder = this.trace.builder;
    this.untagged = new UntaggedLines(source);
  }

  /** Goes on in plain text after so many lines and traces, as if it had read them. */
  resumeAfter(lines: number, traces: number): void {
    this.lines.number = lines;
    this.trace.index = traces;
    this.style = "plain";
  }

  *push(chunk: Uint8Array): Generator<History> {
    this.lines.push(chunk);
    yield* this.readLines();
  }

  *end(): Generator<History> {
    const { lines, builder } = this;
    const lengthBefore = builder.length;
    lines.end();
    yield* this.readLines();
    if (this.continued) throw this.faultIf.plain ?? this.continued.error;
    if (builder.length > 0) {
      const lastWord =
        builder.length > lengthBefore ? /[:=]=\s*([\w']+)$/.exec(lines.cutLine) : null;
      const history = this.finishTrace();
      if (
        lastWord &&
        (this.style === "log" || mayBeCutShort(history, lastWord[1], this.source.radix))
      ) {
        warn(this.source, CUT_SHORT, lines.number);
      }
      yield history;
    } else if (this.trace.index === 0) throw this.noOperations();
    else if (this.firstMemoryLine) throw this.emptyTrace(this.firstMemoryLine);
    else this.trace.warnOfLeftovers();
  }

  private *readLines(): Generator<History> {
    const { lines, builder } = this;
    while (lines.hasNext()) {
      if (this.continued === undefined) {
        const nextLine = lines.number + 1;
        if (this.style === "log") readLogLines(lines, this.trace, this.untagged);
        else readPlainLines(lines, this.trace);
        if (this.style === undefined && lines.number >= nextLine) this.settle("plain", nextLine);
        if (lines.position === lines.block.length) continue;
      }
      const startLine = this.continued?.line;
      this.comment = undefined;
      const statements = this.statementsOf(lines.next());
      const line = this.style === "plain" && startLine ? startLine : lines.number;
      for (const statement of statements) {
        if (statement.type !== "check") this.add(statement, line);
        else if (builder.length > 0 || this.takesEmptyTrace()) yield this.finishTrace();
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
    const directives = this.style === "log" && this.untagged.statementsOf(text, this.lines.number);
    if (directives) return directives;
    const isAccess = this.style !== "plain" && holdsAccess(text);
    // In a log, lines such as "12: state == 3" and "final count == 8" are the simulator's own.
    if (this.style === "log" && !isAccess && !/^\s*(?:#|check\s*$)/i.test(text)) return [];
    const { tokens, comment } = tokenize(text);
    this.comment = comment;
    if (comment !== undefined)
      this.trace.addComment(comment, this.lines.number, tokens.length === 0);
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
    const statements = parseStatements(tokens, this.source.radix);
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
    const statements = parseStatements(tokens, this.source.radix);
    if (!(statements instanceof SyntaxFault) && tokens.length > (this.style === "log" ? 0 : 1)) {
      this.settle("log");
      const start = text.slice(0, -tagged.length);
      this.untagged.noteTag(start);
      this.comment = comment;
      this.continued = undefined;
      if (afterTag(comment) !== undefined || holdsAccess(start)) {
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
    const statements = parseStatements(tokens, this.source.radix);
    this.continued = undefined;
    if (!(statements instanceof SyntaxFault)) return statements;
    const error = continued?.error ?? lines.error(statements.cause);
    if (!statements.incomplete || tokens.length > MOST_CONTINUED_TOKENS) throw error;
    this.continued = { tokens, line: continued?.line ?? lines.number, error };
    return [];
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
    const { builder, trace } = this;
    if (statement.type === "operation") {
      trace.add(statement, line);
      builder.valuesInHex ||= statement.inHex;
      const comment = this.comment && bytesOf(this.comment);
      return comment ? builder.setComment(line, comment, 1, comment.length) : undefined;
    }
    if (statement.type === "times") {
      if (builder.length > this.lengthAtMemoryLine && !builder.hasTimes(builder.length - 1)) {
        return trace.setTimes(statement, line);
      }
      throw this.lines.error("these times belong to no operation");
    }
    if (statement.type === "memory") trace.setMemory(statement, line);
    else builder.startsUnknown = true;
    this.firstMemoryLine ||= line;
    this.lengthAtMemoryLine = builder.length;
  }

  private finishTrace(): History {
    const isLog = this.style === "log";
    if (isLog && this.untagged.allLookLikeComments) this.builder.origin.name = undefined;
    const history = this.trace.finish(isLog);
    if (isLog) this.untagged.report(history);
    this.firstMemoryLine = this.lengthAtMemoryLine = 0;
    return history;
  }

  /** Not if its operations may have been lost as noise, or if it states values. */
  private takesEmptyTrace(): boolean {
    const isDamaged = this.style === undefined && (this.faultIf.plain ?? this.faultIf.log);
    return this.source.takesEmptyTraces === true && !isDamaged && !this.firstMemoryLine;
  }

  private emptyTrace(line: number): InputError {
    const fault = this.style === undefined ? (this.faultIf.plain ?? this.faultIf.log) : undefined;
    return fault ?? this.lines.error("the trace has no operations", line);
  }

  private noOperations(): InputError {
    const { plain, log } = this.faultIf;
    if (this.style === undefined && log) return log;
    const fault = this.style === undefined ? plain : undefined;
    if (this.title?.text.startsWith('{"') || fault?.cause.endsWith('found "{"')) {
      const cause = "JSON must start on the first line, with no comment or title above it";
      return this.lines.error(
        cause,
        Math.min(fault?.line ?? Infinity, this.title?.line ?? Infinity),
      );
    }
    const detail = fault ? `; as Axe text: ${fault.cause}` : "";
    const formats = (fault ?? this.title) && !this.source.format ? `; ${KNOWN_FORMATS}` : "";
    return this.lines.error(`the input has no operations${detail}${formats}`, fault?.line ?? 0);
  }
}

function untagged(text: string): string {
  return `${quoted(text)} looks like part of the trace, but has no #AXE tag`;
}
