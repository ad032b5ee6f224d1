import { withCommas } from "../base/wording.js";
import type { HistoryBuilder } from "../history/builder.js";
import { oneOf, refuseUnknown } from "../history/choices.js";
import { INITIAL_NAMES, type History, type InitialName } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import type { Value } from "../history/operations.js";
import type { Program } from "./instructions/elf.js";

export const FORMAT_NAMES = ["axe", "gem5", "spike", "rocket", "json", "csv"] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

export const KNOWN_FORMATS =
  "the formats are axe (also after #AXE in a log), csv (with a header of thread, op, addr and value), json, and logs of gem5, spike and rocket";

export type AddressRange = readonly [low: Value, high: Value];

/** How much of the input is handled at a time. */
export const CHUNK_BYTES = 2 ** 18;

export interface ReadOptions {
  /** Detected from the content if not given. */
  format?: FormatName;
  /** Keep only the accesses in this range, or in any of these, both ends included. Fences stay. */
  addresses?: AddressRange | readonly AddressRange[];
  /**
   * `unknown`: each byte with no stated initial value starts with some one value. That is the
   * default for instruction logs without `addresses`, and `zero` is for all else.
   */
  initial?: InitialName;
  /** The ELF file that ran, which gives the initial memory: its bytes, or for `readTraces` its path. */
  program?: Uint8Array | string | URL;
  /** With 16, addresses and values that have no prefix are hexadecimal. For Axe text and tables. */
  radix?: 10 | 16;
  /** What messages and `History.file` call the input. */
  file?: string;
  /** Told of anything that was passed over, such as a title line. */
  onWarning?: (message: string) => void;
}

/** Checked options, and what is known of the input. */
export interface Source extends Omit<ReadOptions, "addresses" | "program"> {
  ranges?: readonly AddressRange[];
  program?: Program;
  /** The length of the text in bytes, where that is known beforehand. */
  size?: number;
  /** A `check` with no operation before it gives a history of length 0, in place of an error. */
  takesEmptyTraces?: boolean;
  /** The caller applies `ranges` itself, through `Intake.restrict`. */
  unfiltered?: boolean;
}

/** @internal Turns UTF-8 text, in chunks of any size, into histories. */
export interface TraceReader {
  /** Between two chunks, it holds the operations of the unfinished trace. */
  readonly builder?: HistoryBuilder;
  /** Ends one file of a trace and starts the next. Only a reader that can join files has it. */
  nextFile?(name: string): void;
  /** Yields the traces that the chunk completes. The caller may then reuse the chunk. */
  push(chunk: Uint8Array): Iterable<History>;
  end(): Iterable<History>;
}

/** @internal */
export type ReaderClass = new (source: Source) => TraceReader;

/** @internal A program's memory comes after the reader, and so does the check of "from init" against it. */
export function startSoFar({ program, initial }: Source): Source["initial"] {
  return program ? "unknown" : initial;
}

export function warn({ file, onWarning }: Source, cause: string, line?: number): void {
  onWarning?.(new InputError(cause, { file, line }).message);
}

/** @internal Warnings that many lines may earn. Each is given once, at its first line, with a count. */
export class Notes {
  private readonly notes = new Map<string, { line: number; others: number }>();

  add(message: string, line: number): void {
    const note = this.notes.get(message);
    if (note) note.others++;
    else this.notes.set(message, { line, others: 0 });
  }

  report(source: Source): void {
    for (const [message, { line, others }] of this.notes) {
      warn(source, others ? `${message} (and ${withCommas(others)} more like it)` : message, line);
    }
  }
}

const OPTION_NAMES = ["format", "addresses", "initial", "program", "radix", "file", "onWarning"];

/** The caller loads the program. */
export function checkReadOptions(options: ReadOptions): Omit<Source, "program"> {
  if (typeof options !== "object" || options === null) {
    throw new InputError("the options must be an object");
  }
  refuseUnknown("option", Object.keys(options), OPTION_NAMES);
  const { format, addresses, initial, radix, file, onWarning } = options;
  if (radix !== undefined && radix !== 10 && radix !== 16) {
    throw new InputError(`radix must be 10 or 16, not ${String(radix)}`);
  }
  if (file !== undefined && typeof file !== "string") throw new InputError("file must be a string");
  if (onWarning !== undefined && typeof onWarning !== "function") {
    throw new InputError("onWarning must be a function");
  }
  return {
    format: format === undefined ? undefined : oneOf("format", format, FORMAT_NAMES),
    ranges: addresses === undefined ? undefined : checkedRanges(addresses),
    initial: initial === undefined ? undefined : oneOf("initial memory", initial, INITIAL_NAMES),
    radix,
    file,
    onWarning,
  };
}

function checkedRanges(addresses: unknown): AddressRange[] {
  if (isRange(addresses)) return [addresses];
  if (Array.isArray(addresses) && addresses.length > 0 && addresses.every(isRange)) {
    return addresses;
  }
  throw new InputError(
    "addresses must be [low, high]: two whole numbers, the lower one first; or an array of such ranges",
  );
}

function isRange(range: unknown): range is AddressRange {
  return (
    Array.isArray(range) &&
    range.length === 2 &&
    range.every((end) => typeof end === "bigint" || Number.isSafeInteger(end)) &&
    range[0] <= range[1]
  );
}
