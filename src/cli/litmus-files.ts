// Finds and reads the files of `seqcheck litmus`.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { text as textOf } from "node:stream/consumers";
import { openInput } from "../formats/read.js";
import { InputError } from "../history/input-error.js";

/** The files that paths name, and the tests in the folders that they name, in order. */
export async function* litmusFilesIn(
  paths: string[],
  onProblem: (error: unknown) => void,
): AsyncGenerator<{ text: string; file: string }> {
  for (const path of paths) {
    for (const file of filesAt(path, onProblem)) {
      const test = await readWhole(file).catch(onProblem);
      if (test) yield test;
    }
  }
}

function filesAt(path: string, onProblem: (error: unknown) => void): string[] {
  try {
    const files = testsInFolder(path);
    if (files.length === 0)
      onProblem(new InputError("the folder holds no *.litmus", { file: path }));
    return files;
  } catch (error) {
    const { code, path: failed, message } = error as NodeJS.ErrnoException;
    if (failed === path && (code === "ENOTDIR" || code === "ENOENT")) return [path];
    onProblem(new InputError(`the folder cannot be read (${message})`, { file: failed }));
    return [];
  }
}

function testsInFolder(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .sort((first, second) => (first.name < second.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return testsInFolder(path);
      return /\.litmus(?:\.gz)?$/.test(entry.name) ? path : [];
    });
}

/** A file, plain or gzip, or standard input for "-". */
export async function readWhole(file: string): Promise<{ text: string; file: string }> {
  const { chunks } = await openInput(file, {}, { blocking: true });
  return { text: await textOf(chunks), file };
}
