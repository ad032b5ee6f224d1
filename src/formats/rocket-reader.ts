import { addOperation } from "../history/add-operation.js";
import { HistoryBuilder } from "../history/builder.js";
import type { History } from "../history/history.js";
import { LIMITS } from "../history/limits.js";
import { withCommas } from "../base/wording.js";
import type { Operation, Value } from "../history/operations.js";
import { parseNumber, quoted, whyNotNumber } from "../history/words.js";
import { Lines, squeezed } from "./lines.js";
import { Notes } from "./notes.js";
import type { Source, TraceReader } from "./reader.js";

/** Any one of the marks of an event, so that no single fault can make it pass for noise. */
const EVENT_MARK =
  /(?:load|store|swap|fence|cond|reserve)-?re(?:q|sp)|\d ?: ?(?:resp\b|fence\S{0,9} ?@)|# ?\d+ ?@|^\d+ ?: ?[^ @]+ ?@ ?\d+$/i;
const EVENT = /(?:^| )(\d+) ?: ?([a-z-]+)((?: [^ #@:]+){0,3}) ?(?:# ?(\w+) ?)?(?:@ ?(\w+))?$/i;

/** What stands between each command and its time. */
const OPERANDS = new Map([
  ["load-req", "0xADDR #TAG"],
  ["load-reserve-req", "0xADDR #TAG"],
  ["store-req", "VALUE 0xADDR #TAG"],
  ["store-cond-req", "VALUE 0xADDR #TAG"],
  ["swap-req", "VALUE 0xADDR #TAG"],
  ["resp", "VALUE #TAG"],
  ["fence-req", ""],
  ["fence-resp", ""],
]);

interface Event {
  thread: number;
  command: string;
  address: Value;
  value: Value;
  /** The thread and the tag, which pair a response with its request. */
  key: string;
  time: number;
  line: number;
}

interface Request extends Event {
  response?: Event;
  /** Of a load-reserve: its store-conditional, or null once it is known that none will come. */
  conditional?: Request | null;
  /** Of a store-conditional: whether a load has returned its value. */
  seen?: boolean;
}

/** Reads the output of Rocket Chip's trace generator. The whole log is one trace. */
export class RocketReader implements TraceReader {
  private readonly lines: Lines;
  readonly builder: HistoryBuilder;
  private readonly notes = new Notes();
  /** Requests in log order, from the oldest whose outcome is still open. */
  private readonly queue: Request[] = [];
  private readonly unanswered = new Map<string, Request>();
  /** Unanswered store-conditionals, by address and value. */
  private readonly openConditionals = new Map<string, Request>();
  private readonly reservations = new Map<number, Request>();

  constructor(private readonly source: Source) {
    this.lines = new Lines(source);
    this.builder = new HistoryBuilder({ file: source.file });
  }

  push(chunk: Uint8Array): History[] {
    this.lines.push(chunk);
    this.readLines();
    const firstOpen = this.queue.findIndex((request) => !isSettled(request));
    this.emit(firstOpen < 0 ? this.queue.length : firstOpen);
    if (Math.max(this.queue.length, this.unanswered.size) > LIMITS.waitingRequests) {
      const cause = `this request is still open after the limit of ${withCommas(LIMITS.waitingRequests)} later ones`;
      throw this.lines.error(cause, this.queue[0].line);
    }
    return [];
  }

  end(): History[] {
    this.lines.end();
    this.readLines();
    this.emit(this.queue.length);
    this.notes.report(this.source);
    if (this.builder.length === 0) throw this.lines.error("the input has no operations", 0);
    return [this.builder.build()];
  }

  private readLines(): void {
    const { lines } = this;
    while (lines.hasNext()) {
      const text = squeezed(lines.next());
      if (!EVENT_MARK.test(text)) continue;
      if (lines.endsMidLine && !/@\s*\d/.test(text)) {
        this.cutShort("left out its unfinished last line", lines.number);
        continue;
      }
      const event = this.parse(text);
      if (event.command.endsWith("resp")) this.respond(event);
      else this.request(event);
    }
  }

  private parse(text: string): Event {
    const match = EVENT.exec(text);
    const command = match?.[2].toLowerCase() ?? "";
    const shape = OPERANDS.get(command);
    if (
      !match ||
      shape === undefined ||
      /[#@]\s*\d|-req|resp/i.test(match.input.slice(0, match.index))
    ) {
      throw this.lines.error(`this line of a Rocket Chip log is damaged: ${quoted(text)}`);
    }
    const [, threadWord, , operands, tag, time] = match;
    const words = operands.match(/\S+/g) ?? [];
    const hasAddress = shape.includes("ADDR");
    const hasValue = shape.includes("VALUE");
    const address = hasAddress ? (words.at(-1) ?? "") : "0x0";
    const fits = words.length === Number(hasAddress) + Number(hasValue) && /^0x/i.test(address);
    if (!fits || time === undefined || (tag === undefined) !== (shape === "")) {
      const expected = `T: ${command} ${shape} @CYCLE`.replace("  ", " ");
      throw this.lines.error(`expected "${expected}", but found ${quoted(match[0])}`);
    }
    const thread = this.count(threadWord, "a thread number");
    return {
      thread,
      command,
      address: this.number(address, "an address"),
      value: hasValue ? this.number(words[0] ?? "", "a value") : 0,
      key: `${tag === undefined ? "fence" : `tag #${this.count(tag, "a tag")}`} of thread ${thread}`,
      time: this.count(time, "a time"),
      line: this.lines.number,
    };
  }

  private request(request: Request): void {
    const { key, thread, command } = request;
    const earlier = this.unanswered.get(key);
    if (earlier) throw this.lines.error(`${key} still awaits the response to line ${earlier.line}`);
    this.unanswered.set(key, request);
    const reservation = this.reservations.get(thread);
    if (command === "store-cond-req") {
      if (reservation?.address !== request.address) {
        throw this.lines.error("this store-conditional follows no load-reserve of its address");
      }
      reservation.conditional = request;
      this.reservations.delete(thread);
      this.openConditionals.set(`${request.address} ${request.value}`, request);
      return;
    }
    if (command === "load-reserve-req") {
      if (reservation) reservation.conditional = null;
      this.reservations.set(thread, request);
    }
    this.queue.push(request);
  }

  private respond(response: Event): void {
    const request = this.unanswered.get(response.key);
    if (request === undefined) {
      throw this.lines.error(`this response has no request: ${response.key} is not awaiting one`);
    }
    if (this.lines.endsMidLine && response.time < request.time) {
      this.cutShort("left out its unfinished last line", response.line);
      return;
    }
    this.unanswered.delete(response.key);
    request.response = response;
    if (request.command === "store-cond-req") {
      this.openConditionals.delete(`${request.address} ${request.value}`);
    } else if (/^(?:load|swap)/.test(request.command)) {
      const conditional = this.openConditionals.get(`${request.address} ${response.value}`);
      if (conditional) conditional.seen = true;
    }
  }

  private emit(count: number): void {
    const { builder } = this;
    for (const request of this.queue.splice(0, count)) {
      const operation = this.operationOf(request);
      if (operation)
        addOperation(builder, builder.threadIndex(request.thread), operation, request.line);
    }
  }

  private operationOf(event: Request): Operation | undefined {
    const { command, address: addr, time: request, response: answer, conditional, line } = event;
    const isStore = command === "store-req" || command === "swap-req";
    const stored = isStore ? event : conditional && this.succeeded(conditional) && conditional;
    if (answer === undefined) {
      const what = command.replace("-req", "");
      this.cutShort(
        stored ? `counted an unanswered ${what} as a store` : `left out an unanswered ${what}`,
        line,
      );
      return stored ? { kind: "write", addr, value: stored.value, request } : undefined;
    }
    if (command === "store-req") return { kind: "write", addr, value: event.value, request };
    const times = isStore ? { request } : { request, response: answer.time };
    if (command === "fence-req") return { kind: "fence", ...times };
    if (stored) return { kind: "rmw", addr, old: answer.value, value: stored.value, ...times };
    return { kind: "read", addr, value: answer.value, ...times };
  }

  /** The generator never stores a value twice, so one that was loaded proves success. */
  private succeeded({ response, seen = false, line }: Request): boolean {
    if (response) return response.value === 0;
    const outcome = seen
      ? "counted an unanswered store-conditional whose value was loaded"
      : "left out an unanswered store-conditional whose value nobody loaded";
    this.cutShort(outcome, line);
    return seen;
  }

  private cutShort(consequence: string, line: number): void {
    this.notes.add(`the log was cut short: ${consequence}`, line);
  }

  private number(word: string, what: string): Value {
    const number = word[0] === "-" ? undefined : parseNumber(word);
    if (number !== undefined) return number;
    throw this.lines.error(
      word[0] === "-" ? `${what} cannot be negative` : whyNotNumber(word, what),
    );
  }

  private count(word: string, what: string): number {
    const number = this.number(word, what);
    if (typeof number === "number") return number;
    throw this.lines.error(`${what} must be from 0 to 2^53 - 1, not ${quoted(word)}`);
  }
}

function isSettled({ command, response, conditional }: Request): boolean {
  if (response === undefined) return false;
  return (
    command !== "load-reserve-req" || conditional === null || conditional?.response !== undefined
  );
}
