import { createGunzip, gunzipSync } from "node:zlib";
import { InputError } from "../history/input-error.js";
import { LIMITS } from "../history/limits.js";
import { byteSize } from "../base/wording.js";
import { CHUNK_BYTES } from "./reader.js";

export function gunzipWhole(bytes: Uint8Array, file: string | undefined): Uint8Array {
  const limit = LIMITS.decompressedBytesInMemory;
  try {
    return gunzipSync(bytes, { maxOutputLength: limit, chunkSize: CHUNK_BYTES });
  } catch (error) {
    if (!(error instanceof RangeError)) throw damaged(error as Error, file);
    throw tooLarge(limit, file, " for parseTraces; readTraces takes more");
  }
}

/**
 * Asks for a chunk only once all that came before is unpacked and used. A pipe from stream to
 * stream would read ahead, and so wait for input while a finished trace is held back.
 */
export async function* gunzipChunks(
  chunks: AsyncIterable<Buffer>,
  file: string | undefined,
): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
  let wake = (): void => {};
  let failure: Error | undefined;
  let packed = 0;
  let total = 0;
  for (const event of ["readable", "end"]) gunzip.on(event, () => wake());
  gunzip.on("error", (error) => {
    failure = error;
    wake();
  });

  async function* outputUntil(isDone: () => boolean): AsyncGenerator<Buffer> {
    for (;;) {
      const output = gunzip.read() as Buffer | null;
      if (output !== null) {
        total += output.length;
        if (total > LIMITS.decompressedBytes) throw tooLarge(LIMITS.decompressedBytes, file);
        if (total > Math.max(LIMITS.decompressedBytesInMemory, LIMITS.compressionRatio * packed)) {
          const remark = ` for data packed over ${LIMITS.compressionRatio} to 1; unpack it first`;
          throw tooLarge(LIMITS.decompressedBytesInMemory, file, remark);
        }
        yield output;
      } else if (failure) throw damaged(failure, file);
      else if (gunzip.readableEnded || isDone()) return;
      else await new Promise<void>((resume) => (wake = resume));
    }
  }

  try {
    for await (const chunk of chunks) {
      let consumed = false;
      packed += chunk.length;
      gunzip.write(chunk, () => {
        consumed = true;
        wake();
      });
      yield* outputUntil(() => consumed);
    }
    gunzip.end();
    yield* outputUntil(() => false);
  } finally {
    gunzip.destroy();
  }
}

function damaged({ message }: Error, file: string | undefined): InputError {
  return new InputError(`the gzip data is damaged or cut short (${message})`, { file });
}

function tooLarge(limit: number, file: string | undefined, remark = ""): InputError {
  const cause = `the input unpacks to more than the limit of ${byteSize(limit)}${remark}`;
  return new InputError(cause, { file });
}
