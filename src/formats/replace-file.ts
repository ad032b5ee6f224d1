// Writes a file so that an interrupted run leaves either the old content or the new.
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../history/input-error.js";

/** Throws InputError now for a file that `replaceFile` could not write after the work is done. */
export function checkWritable(path: string): void {
  orInputError(path, () => {
    const old = statSync(path, { throwIfNoEntry: false });
    if (old?.isDirectory()) throw new Error("it is a folder");
    accessSync(old ? path : dirname(path), constants.W_OK);
  });
}

/** Keeps the old file's permissions, and a symbolic link to it. */
export function replaceFile(path: string, text: string | Iterable<string>): void {
  const pieces = typeof text === "string" ? [text] : text;
  orInputError(path, () => {
    const old = statSync(path, { throwIfNoEntry: false });
    const target = old?.isFile() ? realpathSync(path) : path;
    // A device or a pipe cannot be replaced, nor can a file in a folder that is closed to us.
    if (old && !(old.isFile() && mayWriteIn(dirname(target)))) return writeTo(path, pieces);
    const draft = join(dirname(target), `.${basename(target)}.${process.pid}.tmp`);
    try {
      writeTo(draft, pieces, old?.mode);
      renameSync(draft, target);
    } finally {
      rmSync(draft, { force: true });
    }
  });
}

function writeTo(path: string, pieces: Iterable<string>, mode?: number): void {
  const descriptor = openSync(path, "w");
  try {
    if (mode !== undefined) fchmodSync(descriptor, mode);
    for (const piece of pieces) writeFileSync(descriptor, piece);
  } finally {
    closeSync(descriptor);
  }
}

function mayWriteIn(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function orInputError(file: string, access: () => void): void {
  try {
    access();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === "ENOENT" ? "its folder does not exist" : message;
    throw new InputError(`cannot be written: ${cause}`, { file });
  }
}
