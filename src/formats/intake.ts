import { checkReferences } from "../history/references.js";
import { NONE, startingFrom, type History } from "../history/history.js";
import type { HistoryBuilder } from "../history/builder.js";
import { InputError } from "../history/input-error.js";
import { accessFilter, keepAddresses, type AccessFilter } from "./address-range.js";
import { AxeReader } from "./axe-reader.js";
import { Decoder } from "./decoder.js";
import { Detector } from "./detect.js";
import { Forecast } from "./forecast.js";
import type { LoadedMemory } from "./instructions/loaded-memory.js";
import {
  warn,
  type FormatName,
  type ReaderClass,
  type Source,
  type TraceReader,
} from "./reader.js";

const INSTRUCTION_LOGS: FormatName[] = ["gem5", "spike"];
const WITH_RADIX: FormatName[] = ["axe", "csv", "json"];

/**
 * The way from bytes to histories, the same for a file and for a string. After each `push` or
 * `end`, the caller supplies a reader if one is `wanted`, and then takes the `histories`.
 */
export class Intake {
  /** The format, from when it is known until its reader has been supplied. */
  wanted: FormatName | undefined;
  /** For the ranges, if the reader does not apply them by itself. */
  keeps: AccessFilter | undefined;
  private decoder: Decoder;
  private readonly detector: Detector;
  private readonly forecast: Forecast;
  private reader: TraceReader | undefined;
  private waiting: Uint8Array[] = [];
  private ended = false;
  private nextFile: string | undefined;
  /** The program's memory, for a trace whose reader does not look after that. */
  private loaded: LoadedMemory | undefined;
  private warnedOfName = false;
  private warnedOfTimes = false;

  constructor(private readonly source: Source) {
    this.decoder = new Decoder(source.file);
    this.forecast = new Forecast(source.size);
    this.detector = new Detector(source);
  }

  push(chunk: Uint8Array): void {
    this.accept(this.decoder.push(chunk));
  }

  /** With `nextFile`, the trace goes on in the file of that name. */
  end(nextFile?: string): void {
    this.accept(this.decoder.end());
    if (!this.reader) this.wanted ??= this.detector.end();
    this.nextFile = nextFile;
    this.ended = nextFile === undefined;
  }

  /** Supplies the reader, if one is wanted. A check of Axe text starts sooner without the others. */
  async loadReader(): Promise<void> {
    const { wanted } = this;
    if (wanted === "axe") this.supply(AxeReader);
    else if (wanted) this.supply((await import("./readers.js")).READERS[wanted]);
  }

  supply(Reader: ReaderClass): void {
    const { source, wanted: format = "axe" } = this;
    const isInstructionLog = INSTRUCTION_LOGS.includes(format);
    if (!isInstructionLog) this.loaded = source.program?.load();
    if (source.radix === 16 && !WITH_RADIX.includes(format)) {
      warn(source, `--radix has no effect on the format ${format}`);
    }
    this.reader = new Reader(source);
    // What lies outside the ranges in an instruction log may not be readable at all.
    this.keeps = isInstructionLog
      ? undefined
      : source.ranges && accessFilter(source, source.ranges);
    this.waiting = this.detector.held.splice(0);
    this.wanted = undefined;
  }

  *histories(): Generator<History> {
    const { reader, nextFile } = this;
    if (!reader) return;
    for (const text of this.waiting.splice(0)) {
      for (const history of reader.push(text)) yield this.finished(history);
      if (reader.builder) this.forecast.update(reader.builder, text.length);
    }
    const { builder } = reader;
    // A live check looks at the unfinished trace, whose history shares the builder's initial values.
    if (builder && this.source.unfiltered && !this.ended)
      this.loaded?.fill(builder.build(), (value) => builder.valueCode(value));
    if (this.ended) for (const history of reader.end()) yield this.finished(history);
    if (nextFile === undefined) return;
    if (!reader.nextFile) {
      throw new InputError("only instruction logs can be joined", { file: this.source.file });
    }
    reader.nextFile(nextFile);
    this.decoder = new Decoder(nextFile);
    this.nextFile = undefined;
  }

  /** It holds the operations of the unfinished trace, if the format is read line by line. */
  get builder(): HistoryBuilder | undefined {
    return this.reader?.builder;
  }

  restrict(history: History): History {
    const { keeps, source } = this;
    return keeps && source.ranges ? keepAddresses(history, source.ranges, keeps) : history;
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
    if (this.loaded) {
      if (!this.loaded.finish(history)) {
        warn(
          source,
          `--program has no effect, as ${source.program?.file} has none of the addresses`,
          history.line(0),
        );
      }
      this.loaded = source.program?.load();
    }
    const kept = source.unfiltered ? history : this.restrict(history);
    const started = startingFrom(kept, source.initial);
    if (started !== kept || this.loaded) checkReferences(started);
    return started;
  }
}

function firstAnsweredEarly({ columns: { requestTimes, responseTimes } }: History): number {
  if (!requestTimes || !responseTimes) return NONE;
  for (let id = 0; id < requestTimes.length; id++) {
    if (responseTimes[id] < requestTimes[id] && responseTimes[id] !== NONE) return id;
  }
  return NONE;
}
