import { withCommas } from "../base/wording.js";
import { HistoryBuilder } from "../history/builder.js";
import { NONE, type History } from "../history/history.js";
import { placed } from "../history/input-error.js";
import { FENCE, READ, RMW, WRITE } from "../history/kinds.js";
import { LIMITS } from "../history/limits.js";
import type { Value } from "../history/operations.js";
import { warningOfStray } from "./axe-noise.js";
import { cursor } from "./cursor.js";
import { Lines, squeezed } from "./lines.js";
import { Notes, type Source, type TraceReader } from "./reader.js";
import { EVENT_MARK, FENCE_TAG, parseEvent, scanEvent, type Event } from "./rocket-events.js";

/** Requests that are held for longer outlive a garbage collection, which then has to copy them. */
const LINES_PER_BATCH = 128;

/** Reads the output of Rocket Chip's trace generator. The whole log is one trace. */
export class RocketReader implements TraceReader {
  private readonly lines: Lines;
  readonly builder: HistoryBuilder;
  private readonly notes = new Notes();
  /** Requests in log order, from the oldest whose outcome is still open. */
  private readonly queue: Event[] = [];
  /** By thread, and then by tag after the fence. */
  private readonly unanswered: (Event | undefined)[][] = [];
  private unansweredCount = 0;
  /** Unanswered store-conditionals, by address and value. */
  private readonly openConditionals = new Map<string, Event>();
  private readonly reservations = new Map<number, Event>();

  constructor(private readonly source: Source) {
    this.lines = new Lines(source);
    this.builder = new HistoryBuilder({ file: source.file });
  }

  push(chunk: Uint8Array): History[] {
    this.lines.push(chunk);
    this.readLines();
    this.emitSettled();
    if (Math.max(this.queue.length, this.unansweredCount) > LIMITS.waitingRequests) {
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
      cursor.at = lines.position;
      let event = scanEvent(lines.block, lines.number + 1);
      if (event) {
        lines.position = cursor.at;
        lines.number++;
      } else event = this.eventOf(squeezed(lines.next()));
      if (event?.command === "resp" || event?.command === "fence-resp") this.respond(event);
      else if (event) this.request(event);
      if (lines.number % LINES_PER_BATCH === 0) this.emitSettled();
    }
  }

  private eventOf(text: string): Event | undefined {
    const { lines } = this;
    if (!EVENT_MARK.test(text)) {
      const warning = warningOfStray(text);
      if (warning) this.notes.add(warning, lines.number);
      return undefined;
    }
    if (lines.endsMidLine && !/@\s*\d/.test(text)) {
      this.cutShort("left out its unfinished last line", lines.number);
      return undefined;
    }
    try {
      return parseEvent(text, lines.number);
    } catch (error) {
      throw placed(error, { file: this.source.file, line: lines.number });
    }
  }

  private request(request: Event): void {
    const { tag, thread, command } = request;
    const awaiting = (this.unanswered[thread] ??= []);
    const earlier = awaiting[tag - FENCE_TAG];
    if (earlier) {
      throw this.lines.error(
        `${tagName(request)} still awaits the response to line ${earlier.line}`,
      );
    }
    awaiting[tag - FENCE_TAG] = request;
    this.unansweredCount++;
    if (command !== "store-cond-req" && command !== "load-reserve-req") {
      this.queue.push(request);
      return;
    }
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
    if (reservation) reservation.conditional = null;
    this.reservations.set(thread, request);
    this.queue.push(request);
  }

  private respond(response: Event): void {
    const { openConditionals } = this;
    const awaiting = this.unanswered[response.thread] ?? [];
    const request = awaiting[response.tag - FENCE_TAG];
    if (request === undefined) {
      throw this.lines.error(
        `this response has no request: ${tagName(response)} is not awaiting one`,
      );
    }
    if (this.lines.endsMidLine && response.time < request.time) {
      this.cutShort("left out its unfinished last line", response.line);
      return;
    }
    awaiting[response.tag - FENCE_TAG] = undefined;
    this.unansweredCount--;
    request.response = response;
    if (request.command === "store-cond-req") {
      openConditionals.delete(`${request.address} ${request.value}`);
    } else if (openConditionals.size > 0 && /^(?:load|swap)/.test(request.command)) {
      const conditional = openConditionals.get(`${request.address} ${response.value}`);
      if (conditional) conditional.seen = true;
    }
  }

  private emitSettled(): void {
    const { queue } = this;
    let count = 0;
    while (count < queue.length && isSettled(queue[count])) count++;
    // Behind a long queue, moving up the rest for a few would take quadratic time.
    if (8 * count > queue.length) this.emit(count);
  }

  private emit(count: number): void {
    const { queue } = this;
    for (let position = 0; position < count; position++) this.addOperationOf(queue[position]);
    queue.splice(0, count);
  }

  private addOperationOf(request: Event): void {
    const { command, response, conditional, line } = request;
    const isStore = command === "store-req" || command === "swap-req";
    const stored = isStore ? request : conditional && this.succeeded(conditional) && conditional;
    if (response === undefined) {
      const what = command.replace("-req", "");
      this.cutShort(
        stored ? `counted an unanswered ${what} as a store` : `left out an unanswered ${what}`,
        line,
      );
      if (stored) this.add(WRITE, request, 0, stored.value, NONE);
    } else if (command === "store-req") this.add(WRITE, request, 0, request.value, NONE);
    else if (command === "fence-req") this.add(FENCE, request, 0, 0, response.time);
    else if (!stored) this.add(READ, request, response.value, 0, response.time);
    else this.add(RMW, request, response.value, stored.value, isStore ? NONE : response.time);
  }

  private add(
    kind: number,
    request: Event,
    loaded: Value,
    stored: Value,
    responseTime: number,
  ): void {
    const { builder } = this;
    const thread = builder.threadIndex(request.thread);
    const known = builder.addressCount;
    const address = kind === FENCE ? NONE : builder.addressIndex(request.address);
    if (address === known && builder.takesSpellings) {
      builder.spell(
        address,
        `0x${request.address.toString(16).padStart(request.addressDigits, "0")}`,
      );
    }
    const id = builder.add(
      kind,
      thread,
      address,
      builder.valueCode(loaded),
      builder.valueCode(stored),
      request.line,
    );
    builder.setTimes(id, request.time, responseTime);
  }

  /** The generator never stores a value twice, so one that was loaded proves success. */
  private succeeded({ response, seen = false, line }: Event): boolean {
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
}

function tagName({ tag, thread }: Event): string {
  return `${tag === FENCE_TAG ? "fence" : `tag #${tag}`} of thread ${thread}`;
}

function isSettled({ command, response, conditional }: Event): boolean {
  if (response === undefined) return false;
  return (
    command !== "load-reserve-req" || conditional === null || conditional?.response !== undefined
  );
}
