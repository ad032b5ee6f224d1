// Stands in for read.ts and gzip.ts in a browser, by the "browser" field of package.json.
import { InputError } from "../history/input-error.js";

export function readTraces(): never {
  throw new InputError("readTraces needs Node; in a browser, give the file's bytes to parseTraces");
}

export function gunzipWhole(_bytes: Uint8Array, file: string | undefined): never {
  const cause =
    'unpacking gzip needs Node; in a browser, use new DecompressionStream("gzip") first';
  throw new InputError(cause, { file });
}
