import { fileURLToPath } from "node:url";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { AxeReader } from "./axe-reader.js";
import { joined, plainBytes } from "./bytes.js";
import { isGzip } from "./decoder.js";
import { InputFile, type FileOptions } from "./file.js";
import { Intake } from "./intake.js";
import {
  checkReadOptions,
  type FormatName,
  type ReaderClass,
  type ReadOptions,
  type Source,
} from "./reader.js";

/** Only the reader that is needed is loaded. */
const READERS: Record<FormatName, () => Promise<ReaderClass>> = {
  axe: async () => AxeReader,
  gem5: async () => (await import("./gem5-reader.js")).Gem5Reader,
  rocket: async () => (await import("./rocket-reader.js")).RocketReader,
  json: async () => (await import("./json-reader.js")).JsonReader,
};

/** The traces of a file, or of standard input for "-", each as soon as it is complete. */
export function readTraces(path: string | URL, options: ReadOptions = {}): AsyncGenerator<History> {
  return streamTraces(path, options, {});
}

/** @internal */
export async function* streamTraces(
  location: string | URL,
  options: ReadOptions,
  fileOptions: FileOptions,
): AsyncGenerator<History> {
  const source: Source = checkReadOptions(options);
  if (options.program !== undefined) source.program = await loadProgram(options.program);
  const path = typeof location === "string" ? location : pathOf(location);
  const file = new InputFile(path, (source.file ??= path), fileOptions);
  const rawChunks = file.chunks();
  try {
    const first = await rawChunks.next();
    let chunks = first.done ? rawChunks : startingWith(first.value, rawChunks);
    if (first.done || !isGzip(first.value)) source.size = file.size;
    else chunks = (await import("./gzip.js")).gunzipChunks(chunks, source.file);

    const intake = new Intake(source);
    for await (const chunk of chunks) {
      intake.push(chunk);
      if (intake.wanted) intake.supply(await READERS[intake.wanted]());
      for (const history of intake.histories()) yield history;
    }
    intake.end();
    if (intake.wanted) intake.supply(await READERS[intake.wanted]());
    for (const history of intake.histories()) yield history;
  } finally {
    await rawChunks.return(undefined);
  }
}

/** @internal */
export async function loadProgram(program: Uint8Array | string | URL): Promise<Source["program"]> {
  const chunks: Uint8Array[] = [];
  let file = "the program";
  if (ArrayBuffer.isView(program)) chunks.push(program);
  else {
    file = typeof program === "string" ? program : pathOf(program);
    for await (const chunk of new InputFile(file, file, {}).chunks())
      chunks.push(new Uint8Array(chunk));
  }
  const bytes = joined(chunks);
  if (!isGzip(bytes)) return { bytes, file };
  return { bytes: plainBytes((await import("./gzip.js")).gunzipWhole(bytes, file)), file };
}

async function* startingWith(first: Buffer, rest: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  yield first;
  yield* rest;
}

function pathOf(location: unknown): string {
  if (location instanceof URL && location.protocol === "file:") return fileURLToPath(location);
  throw new InputError('readTraces needs a path, a file: URL or "-"; parseTraces reads bytes');
}
