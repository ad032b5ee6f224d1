import type { HistoryBuilder } from "../../history/builder.js";
import type { History } from "../../history/history.js";
import { warningOfStray } from "../axe-noise.js";
import { Lines } from "../lines.js";
import { Notes, type Source, type TraceReader } from "../reader.js";
import { Recorder } from "./recorder.js";
import type { Thread } from "./thread.js";

/** What the readers of instruction logs share. A log is one trace, as are several joined logs. */
export abstract class LogReader implements TraceReader {
  readonly builder: HistoryBuilder;
  protected readonly lines: Lines;
  protected readonly recorder: Recorder;

  /** The source is named after the file that is being read. */
  constructor(protected source: Source) {
    this.lines = new Lines(source);
    this.recorder = new Recorder(source, this.lines);
    this.builder = this.recorder.builder;
  }

  push(chunk: Uint8Array): History[] {
    this.lines.push(chunk);
    this.readLines();
    return [];
  }

  nextFile(name: string): void {
    for (const thread of this.endFile()) thread.endedIn ??= this.source.file ?? "an earlier log";
    this.source = { ...this.source, file: name };
    this.recorder.notes = new Notes();
    this.lines.restart(name);
  }

  end(): History[] {
    this.endFile();
    return [this.finish()];
  }

  protected abstract readLines(): void;
  /** Records what is still held back, and returns all threads so far. */
  protected abstract finishFile(): Thread[];
  protected abstract finish(): History;

  /** A line that is not the simulator's account of an instruction. */
  protected passOver(text: string): void {
    const warning = warningOfStray(text);
    if (warning) this.recorder.warn(warning);
  }

  private endFile(): Thread[] {
    this.lines.end();
    this.readLines();
    this.recorder.notes.report(this.source);
    return this.finishFile();
  }
}
