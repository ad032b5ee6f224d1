import { closeSync, mkdirSync, openSync, readSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { checkWritable } from "../formats/replace-file.js";
import { InputError } from "../history/input-error.js";

const KINDS = {
  XML: { option: "--junit", name: /\.xml$/i },
  HTML: { option: "--html", name: /\.html?$/i },
};

/** Makes the report's folder. Throws InputError if the report cannot, or should not, go there. */
export function prepareReport(file: string, kind: keyof typeof KINDS): void {
  const { option, name } = KINDS[kind];
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (file === "-" || (stats && !stats.isFile())) {
      throw new InputError(`${option} needs a regular file`, { file });
    }
    // In `--junit *.axe`, the first trace would be taken for the name of the report.
    if (stats && stats.size > 0 && !name.test(file) && !startsAsMarkup(file)) {
      throw new InputError(`is not ${kind}, so the report is not written over it`, { file });
    }
    mkdirSync(dirname(file), { recursive: true });
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`cannot be written (${(error as Error).message})`, { file });
  }
  checkWritable(file);
}

function startsAsMarkup(file: string): boolean {
  const descriptor = openSync(file, "r");
  const first = Buffer.alloc(1);
  readSync(descriptor, first);
  closeSync(descriptor);
  return first.toString() === "<";
}
