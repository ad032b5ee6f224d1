/** Where in the input something stands. */
export interface Place {
  file?: string;
  line?: number;
}

/** Bad input or a bad option. The message reads `file:line: cause`. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly file: string | undefined;
  readonly line: number | undefined;
  declare readonly cause: string;

  constructor(cause: string, { file, line }: Place = {}) {
    const place = file === undefined ? line && `line ${line}` : line ? `${file}:${line}` : file;
    super(place ? `${place}: ${cause}` : cause, { cause });
    this.file = file;
    this.line = line || undefined;
  }
}

/** Gives a place to an InputError that was thrown by code that knew none. Other errors stay. */
export function placed(error: unknown, place: Place): unknown {
  return error instanceof InputError ? new InputError(error.cause, place) : error;
}
