import type { History } from "../history/history.js";
import { AxeReader } from "./axe-reader.js";
import { InputFile, type FileOptions } from "./file.js";
import { checkReadOptions, type ReadOptions } from "./reader.js";

/** The traces of a file, or of standard input for "-", each as soon as it is complete. */
export function readTraces(path: string, options: ReadOptions = {}): AsyncGenerator<History> {
  return streamTraces(path, options, {});
}

/** @internal */
export async function* streamTraces(
  path: string,
  options: ReadOptions,
  fileOptions: FileOptions,
): AsyncGenerator<History> {
  const source = checkReadOptions(options);
  const file = new InputFile(path, (source.file ??= path), fileOptions);
  let reader: AxeReader | undefined;
  for await (const chunk of file.chunks()) {
    reader ??= new AxeReader({ ...source, size: file.size });
    for (const history of reader.push(chunk)) yield history;
  }
  yield* (reader ?? new AxeReader(source)).end();
}
