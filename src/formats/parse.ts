import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { described } from "../history/words.js";
import { bytesOf, plainBytes } from "./bytes.js";
import { isGzip } from "./decoder.js";
import { gunzipWhole } from "./gzip.js";
import { Program } from "./instructions/elf.js";
import { Intake } from "./intake.js";
import { CHUNK_BYTES, checkReadOptions, type ReadOptions, type Source } from "./reader.js";
import { READERS } from "./readers.js";

/** The traces in a text, or in the bytes of a file. */
export function parseTraces(input: string | Uint8Array, options: ReadOptions = {}): History[] {
  const source = checkReadOptions(options);
  const bytes = unpacked(inputBytes(input), source.file);
  const program = options.program === undefined ? undefined : programOf(options.program);
  const intake = new Intake({ ...source, program, size: bytes.length });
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

function programOf(program: unknown): Source["program"] {
  const file = "the program";
  if (ArrayBuffer.isView(program)) return new Program(unpacked(plainBytes(program), file), file);
  throw new InputError(`program must be the bytes of the file; only readTraces takes a path`);
}

function unpacked(bytes: Uint8Array, file: string | undefined): Uint8Array {
  return isGzip(bytes) ? plainBytes(gunzipWhole(bytes, file)) : bytes;
}

function inputBytes(input: unknown): Uint8Array {
  if (typeof input === "string") return bytesOf(input);
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  if (ArrayBuffer.isView(input)) return plainBytes(input);
  throw new InputError(`parseTraces needs a string or bytes, not ${described(input)}`);
}
