import { fileURLToPath } from "node:url";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { joined, plainBytes } from "./bytes.js";
import { isGzip } from "./decoder.js";
import { InputFile, type FileOptions } from "./file.js";
import { Intake } from "./intake.js";
import { checkReadOptions, type ReadOptions, type Source } from "./reader.js";

type Location = string | URL;

/**
 * The traces of a file, or of standard input for "-", each as soon as it is complete. Several paths
 * are instruction logs of different harts, which are joined into one trace.
 */
export function readTraces(
  path: string | URL | readonly (string | URL)[],
  options: ReadOptions = {},
): AsyncGenerator<History> {
  return streamTraces(path, options, {});
}

/** @internal */
export interface Input {
  source: Source;
  /** Unpacked. The file is closed when they end, or when their iteration is left. */
  chunks: AsyncIterable<Uint8Array>;
}

/** @internal */
export async function openInput(
  location: string | URL,
  options: ReadOptions,
  fileOptions: FileOptions,
): Promise<Input> {
  const source: Source = checkReadOptions(options);
  if (options.program !== undefined) source.program = await loadProgram(options.program);
  const path = pathOf(location);
  const file = new InputFile(path, (source.file ??= path), fileOptions);
  const rest = file.chunks();
  const first = await rest.next();
  if (first.done) return { source, chunks: rest };
  const chunks = startingWith(first.value, rest);
  if (!isGzip(first.value)) return { source: { ...source, size: file.size }, chunks };
  return { source, chunks: (await import("./gzip.js")).gunzipChunks(chunks, source.file) };
}

/** @internal */
export async function* streamTraces(
  locations: Location | readonly Location[],
  options: ReadOptions,
  fileOptions: FileOptions & Pick<Source, "takesEmptyTraces">,
): AsyncGenerator<History> {
  const [first, ...others] = [locations].flat();
  const { source, chunks } = await openInput(first, options, fileOptions);
  const intake = new Intake({ ...source, takesEmptyTraces: fileOptions.takesEmptyTraces });
  for (let next: typeof chunks | undefined = chunks; next;) {
    for await (const chunk of next) {
      intake.push(chunk);
      if (intake.wanted) await intake.loadReader();
      for (const history of intake.histories()) yield history;
    }
    const other = others.shift();
    intake.end(other === undefined ? undefined : pathOf(other));
    await intake.loadReader();
    for (const history of intake.histories()) yield history;
    next = other === undefined ? undefined : (await openInput(other, {}, fileOptions)).chunks;
  }
}

/** @internal */
export async function loadProgram(program: Uint8Array | string | URL): Promise<Source["program"]> {
  const chunks: Uint8Array[] = [];
  let file = "the program";
  if (ArrayBuffer.isView(program)) chunks.push(program);
  else {
    file = pathOf(program);
    for await (const chunk of new InputFile(file, file, {}).chunks())
      chunks.push(new Uint8Array(chunk));
  }
  const bytes = joined(chunks);
  const { Program } = await import("./instructions/elf.js");
  if (!isGzip(bytes)) return new Program(bytes, file);
  return new Program(plainBytes((await import("./gzip.js")).gunzipWhole(bytes, file)), file);
}

async function* startingWith(first: Buffer, rest: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield first;
    yield* rest;
  } finally {
    await rest.return(undefined);
  }
}

function pathOf(location: unknown): string {
  if (typeof location === "string") return location;
  if (location instanceof URL && location.protocol === "file:") return fileURLToPath(location);
  throw new InputError('readTraces needs a path, a file: URL or "-"; parseTraces reads bytes');
}
