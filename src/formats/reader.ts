import type { History } from "../history/history.js";
import { InputError, type Place } from "../history/input-error.js";
import type { Value } from "../history/operations.js";

export const FORMAT_NAMES = ["axe", "gem5", "rocket", "json"] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

export type AddressRange = readonly [low: Value, high: Value];

/** How much of the input is handled at a time. */
export const CHUNK_BYTES = 2 ** 18;

export interface ReadOptions {
  /** Detected from the content if not given. */
  format?: FormatName;
  /** Keep only the accesses in this range, both ends included. Fences stay. */
  addresses?: AddressRange;
  /** What messages and `History.file` call the input. */
  file?: string;
  /** Told of anything that was passed over, such as a title line. */
  onWarning?: (message: string) => void;
}

/** Checked options, and what is known of the input. */
export interface Source extends ReadOptions {
  /** The length of the text in bytes, where that is known beforehand. */
  size?: number;
}

/** @internal Turns UTF-8 text, in chunks of any size, into histories. */
export interface TraceReader {
  /** Yields the traces that the chunk completes. The caller may then reuse the chunk. */
  push(chunk: Buffer): Iterable<History>;
  end(): Iterable<History>;
}

/** @internal */
export type ReaderClass = new (source: Source) => TraceReader;

export function warn({ file, onWarning }: Source, cause: string, line?: number): void {
  const place: Place = { file, line };
  onWarning?.(new InputError(cause, place).message);
}

export function checkReadOptions(options: ReadOptions): Source {
  if (typeof options !== "object" || options === null) {
    throw new InputError("the options must be an object");
  }
  const { format: name, addresses, file, onWarning, ...rest } = options;
  const [unknown] = Object.keys(rest);
  if (unknown !== undefined) {
    throw new InputError(
      `unknown option "${unknown}"; choose from format, addresses, file, onWarning`,
    );
  }
  const format = FORMAT_NAMES.find((known) => known === String(name).toLowerCase());
  if (name !== undefined && format === undefined) {
    throw new InputError(
      `unknown format "${String(name)}"; choose from ${FORMAT_NAMES.join(", ")}`,
    );
  }
  if (addresses !== undefined && !isRange(addresses)) {
    throw new InputError("addresses must be [low, high]: two whole numbers, the lower one first");
  }
  if (file !== undefined && typeof file !== "string") throw new InputError("file must be a string");
  if (onWarning !== undefined && typeof onWarning !== "function") {
    throw new InputError("onWarning must be a function");
  }
  return { format, addresses, file, onWarning };
}

function isRange(range: readonly Value[]): boolean {
  return (
    Array.isArray(range) &&
    range.length === 2 &&
    range.every((end) => typeof end === "bigint" || Number.isSafeInteger(end)) &&
    range[0] <= range[1]
  );
}
