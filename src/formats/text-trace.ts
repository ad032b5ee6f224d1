import { startingFrom, type History } from "../history/history.js";
import { addOperation } from "../history/add-operation.js";
import { HistoryBuilder } from "../history/builder.js";
import { InputError, placed } from "../history/input-error.js";
import type { Address, Operation, Value } from "../history/operations.js";
import { checkReferences } from "../history/references.js";
import type { LinkWord } from "./axe-words.js";
import { Clock } from "./clock.js";
import { checkNames } from "./doubts.js";
import type { Time } from "./literals.js";
import { startSoFar, warn, type Source } from "./reader.js";

export interface WrittenTimes {
  request?: Time;
  response?: Time;
}

/** An operation as a line or a row gives it. */
export interface WrittenOperation extends WrittenTimes {
  thread: number;
  operation: Operation;
  /** Of its address. */
  spelling?: string;
  /** Each distance counts the thread's operations backwards, from 1. */
  links?: { link: LinkWord; distance: number }[];
}

export interface WrittenMemory {
  when: "initial" | "final";
  address: Address;
  spelling?: string;
  value: Value;
  width?: number;
}

/** The trace that a reader of Axe text or of a table is in the middle of. */
export class TextTrace {
  readonly builder: HistoryBuilder;
  readonly radix: number;
  clock: Clock;
  private expectations: History["expectations"] = [];
  private readonly warned = new Set<string>();
  /** The source, but with each warning given once only. */
  private readonly doubter: Source;

  /** With a `builder`, the operations join those that another reader adds. */
  constructor(
    private readonly source: Source,
    builder?: HistoryBuilder,
  ) {
    const capacity = Math.min(Math.ceil((source.size ?? 0) / 12), 2 ** 16);
    this.builder = builder ?? new HistoryBuilder({ file: source.file, index: 0 }, capacity);
    this.radix = source.radix ?? 10;
    this.clock = new Clock(this.builder);
    const onWarning = (message: string): void => {
      const cause = message.slice(message.indexOf('"'));
      if (!this.warned.has(cause)) source.onWarning?.(message);
      this.warned.add(cause);
    };
    this.doubter = { ...source, onWarning };
  }

  /** The traces before this one. */
  get index(): number {
    return this.builder.origin.index ?? 0;
  }

  set index(index: number) {
    this.builder.origin.index = index;
  }

  add(written: WrittenOperation, line: number): void {
    const { builder } = this;
    const { operation, spelling, links = [] } = written;
    const thread = builder.threadIndex(written.thread);
    const targets = links.map(({ link, distance }) => {
      const target = builder.idBefore(thread, distance);
      if (target !== undefined) return target;
      const cause = `"${link.word} ^${distance}" names no earlier operation of thread ${written.thread}`;
      throw new InputError(cause, { file: this.source.file, line });
    });
    if ("addr" in operation) builder.spelledIndex(operation.addr, spelling);
    const id = addOperation(builder, thread, operation, line);
    links.forEach(({ link }, position) => builder.addLink(id, targets[position], link.sort));
    this.setTimes(written, line);
  }

  /** Of the last operation. */
  setTimes({ request, response }: WrittenTimes, line: number): void {
    try {
      this.clock.setTimes(this.builder.length - 1, request, response);
    } catch (error) {
      throw placed(error, { file: this.source.file, line });
    }
  }

  setMemory({ when, address, spelling, value, width }: WrittenMemory, line: number): void {
    const { builder } = this;
    const index = builder.spelledIndex(address, spelling);
    builder.setMemory(when, index, builder.valueCode(value), line, width);
  }

  /** Takes an `expect:` comment. Another one that `mayName` names the trace, if that has not begun. */
  addComment(comment: string, line: number, mayName: boolean): void {
    const text = comment.replace(/^#+/, "").trim();
    if (/^expect\s*:/i.test(text)) {
      this.expectations.push({ text: text.slice(text.indexOf(":") + 1).trim(), line });
    } else if (mayName && text !== "" && this.builder.length === 0) {
      this.builder.origin.name = text;
    }
  }

  /** Starts the next trace. `isPrinted` says that a program wrote the text. */
  finish(isPrinted: boolean): History {
    const { builder } = this;
    const history = builder.take();
    history.expectations = this.expectations;
    this.expectations = [];
    this.index++;
    this.clock = new Clock(builder);
    builder.origin.name = undefined;
    builder.startsUnknown = false;
    checkReferences(startingFrom(history, startSoFar(this.source)));
    checkNames(history, this.doubter, isPrinted);
    return history;
  }

  /** For the end of an input whose last trace is finished. */
  warnOfLeftovers(): void {
    const [expectation] = this.expectations;
    if (expectation) warn(this.source, 'no trace follows this "expect:" comment', expectation.line);
  }
}
