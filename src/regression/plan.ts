import { statSync } from "node:fs";
import { resolve } from "node:path";
import type { ReadOptions } from "../formats/reader.js";
import { findCuts } from "./pieces.js";
import { inStride, type Stride, type Unit } from "./work.js";

/** With so many files for each shard, they are dealt whole, so that no shard reads another's. */
const FILES_PER_SHARD = 8;

export interface Selection {
  /** `number` is from 1. */
  shard: { number: number; count: number };
  /** Only the trace at this position in each file. */
  index?: number;
  seeds?: { first: number; count: number };
  reading?: ReadOptions;
  jobs: number;
}

/** The work that falls to this shard. Files are opened only as their turn comes. */
export class Plan {
  /** By absolute path, the number of traces in each file where that is known. */
  private readonly traceCounts = new Map<string, number>();
  private readonly ordinals: Map<string, number>;
  private totalBytes: number | undefined;
  /** How many files and seeds have been handed out, with a fraction for the file under way. */
  private position = 0;

  constructor(
    readonly paths: string[],
    readonly files: string[],
    private readonly selection: Selection,
  ) {
    this.ordinals = new Map(files.map((file, ordinal) => [resolve(file), ordinal]));
  }

  get fraction(): number {
    return this.position / (this.files.length + (this.selection.seeds?.count ?? 0));
  }

  *units(): Generator<Unit, undefined> {
    const { files, selection } = this;
    for (const [ordinal, file] of files.entries()) yield* this.unitsOf(file, ordinal);
    const { shard, seeds } = selection;
    for (let run = shard.number - 1; seeds && run < seeds.count; run += shard.count) {
      this.position = files.length + run;
      yield { kind: "seed", seed: seeds.first + run };
    }
    return undefined;
  }

  setTraceCount(file: string, count: number): void {
    this.traceCounts.set(resolve(file), count);
  }

  lists(path: string): boolean {
    return this.ordinals.has(path);
  }

  /** Whether a listed file ends before a trace that would have fallen to this shard. */
  lacks(path: string, index: number): boolean {
    const stride = this.strideOf(this.ordinals.get(path) as number);
    return !!stride && inStride(stride, index) && index >= (this.traceCounts.get(path) ?? Infinity);
  }

  /** Whether this shard answers for a trace of a file that is in no shard. */
  minds(index: number): boolean {
    return this.selection.shard.number === 1 && (this.selection.index ?? index) === index;
  }

  private strideOf(ordinal: number): Stride | undefined {
    const { shard, index } = this.selection;
    if (index !== undefined) return { first: index, step: Infinity };
    const first = (shard.number - 1 + shard.count - (ordinal % shard.count)) % shard.count;
    if (this.files.length < FILES_PER_SHARD * shard.count) return { first, step: shard.count };
    return first === 0 ? { first, step: 1 } : undefined;
  }

  private *unitsOf(file: string, ordinal: number): Generator<Unit> {
    this.position = ordinal;
    const stride = this.strideOf(ordinal);
    if (!stride) return;
    const { format, program, radix } = this.selection.reading ?? {};
    const cuts = program === undefined && radix !== 16 ? findCuts(file, format) : undefined;
    if (!cuts) {
      const bytes = sizeOf(file);
      yield { kind: "pass", file, bytes, stride, sharers: this.sharersOf(bytes) };
      return;
    }
    const { offsets, lines } = cuts;
    this.setTraceCount(file, offsets.length);
    for (let index = stride.first; index < offsets.length; index += stride.step) {
      this.position = ordinal + index / offsets.length;
      const [start, linesBefore] = index === 0 ? [0, 0] : [offsets[index - 1], lines[index - 1]];
      yield { kind: "piece", file, index, linesBefore, start, end: offsets[index] };
    }
  }

  /** Every sharer parses the whole file, so it gets no more than its part of the suite. */
  private sharersOf(bytes: number): number {
    this.totalBytes ??= this.files.reduce((sum, file) => sum + sizeOf(file), 0);
    const { jobs } = this.selection;
    return Math.min(jobs, Math.ceil((2 * jobs * bytes) / (this.totalBytes || 1)));
  }
}

function sizeOf(file: string): number {
  try {
    return statSync(file).size;
  } catch {
    return 0;
  }
}
