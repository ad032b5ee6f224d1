import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { described } from "../history/words.js";
import { AxeReader } from "./axe-reader.js";
import { isGzip } from "./decoder.js";
import { Gem5Reader } from "./gem5-reader.js";
import { gunzipWhole } from "./gzip.js";
import { Intake } from "./intake.js";
import { JsonReader } from "./json-reader.js";
import {
  CHUNK_BYTES,
  checkReadOptions,
  type FormatName,
  type ReaderClass,
  type ReadOptions,
} from "./reader.js";
import { RocketReader } from "./rocket-reader.js";

const READERS: Record<FormatName, ReaderClass> = {
  axe: AxeReader,
  gem5: Gem5Reader,
  rocket: RocketReader,
  json: JsonReader,
};

/** The traces in a text, or in the bytes of a file. */
export function parseTraces(input: string | Uint8Array, options: ReadOptions = {}): History[] {
  const source = checkReadOptions(options);
  let bytes = bytesOf(input);
  if (isGzip(bytes)) bytes = gunzipWhole(bytes, source.file);
  const intake = new Intake({ ...source, size: bytes.length });
  const histories: History[] = [];
  const collect = (): void => {
    if (intake.wanted) intake.supply(READERS[intake.wanted]);
    for (const history of intake.histories()) histories.push(history);
  };
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    intake.push(bytes.subarray(start, start + CHUNK_BYTES));
    collect();
  }
  intake.end();
  collect();
  return histories;
}

function bytesOf(input: unknown): Buffer {
  if (typeof input === "string") return Buffer.from(input);
  if (input instanceof ArrayBuffer) return Buffer.from(input);
  if (ArrayBuffer.isView(input))
    return Buffer.from(input.buffer, input.byteOffset, input.byteLength);
  throw new InputError(`parseTraces needs a string or bytes, not ${described(input)}`);
}
