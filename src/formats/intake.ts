import { NONE, startingFrom, type History } from "../history/history.js";
import { keepAddresses } from "./address-range.js";
import { Decoder } from "./decoder.js";
import { Detector } from "./detect.js";
import {
  warn,
  type FormatName,
  type ReaderClass,
  type Source,
  type TraceReader,
} from "./reader.js";

/**
 * The way from bytes to histories, the same for a file and for a string. After each `push` or
 * `end`, the caller supplies a reader if one is `wanted`, and then takes the `histories`.
 */
export class Intake {
  /** The format, from when it is known until its reader has been supplied. */
  wanted: FormatName | undefined;
  private readonly decoder: Decoder;
  private readonly detector: Detector;
  private reader: TraceReader | undefined;
  private waiting: Uint8Array[] = [];
  private ended = false;
  private filtersItself = false;
  private warnedOfName = false;
  private warnedOfTimes = false;

  constructor(private readonly source: Source) {
    this.decoder = new Decoder(source.file);
    this.detector = new Detector(source);
  }

  push(chunk: Uint8Array): void {
    this.accept(this.decoder.push(chunk));
  }

  end(): void {
    this.accept(this.decoder.end());
    if (!this.reader) this.wanted ??= this.detector.end();
    this.ended = true;
  }

  supply(Reader: ReaderClass): void {
    this.reader = new Reader(this.source);
    // What lies outside the range in a gem5 log may not be readable at all.
    this.filtersItself = this.wanted === "gem5" && this.source.ranges?.length === 1;
    this.waiting = this.detector.held.splice(0);
    this.wanted = undefined;
  }

  *histories(): Generator<History> {
    if (!this.reader) return;
    for (const text of this.waiting.splice(0)) {
      for (const history of this.reader.push(text)) yield this.finished(history);
    }
    if (this.ended) for (const history of this.reader.end()) yield this.finished(history);
  }

  private accept(text: Uint8Array): void {
    if (text.length === 0) return;
    if (this.reader) this.waiting.push(text);
    else this.wanted = this.detector.push(text);
  }

  private finished(history: History): History {
    const { source } = this;
    if (!this.warnedOfName && history.name?.includes("\ufffd")) {
      warn(source, "a trace's name has bytes that are not UTF-8, which show as \ufffd");
      this.warnedOfName = true;
    }
    const backwards = this.warnedOfTimes ? NONE : firstAnsweredEarly(history);
    if (backwards !== NONE) {
      warn(source, "the response time is before the request time", history.line(backwards));
      this.warnedOfTimes = true;
    }
    const { ranges, initial } = source;
    const kept = ranges && !this.filtersItself ? keepAddresses(history, ranges) : history;
    return startingFrom(kept, initial);
  }
}

function firstAnsweredEarly({ columns: { requestTimes, responseTimes } }: History): number {
  if (!requestTimes || !responseTimes) return NONE;
  for (let id = 0; id < requestTimes.length; id++) {
    if (responseTimes[id] < requestTimes[id] && responseTimes[id] !== NONE) return id;
  }
  return NONE;
}
