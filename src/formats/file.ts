import { closeSync, createReadStream, fstatSync, openSync, readSync, statSync } from "node:fs";
import { InputError } from "../history/input-error.js";
import { CHUNK_BYTES } from "./reader.js";

/** Timers and I/O get a turn after this many chunks. */
const CHUNKS_PER_TURN = 8;

const CAUSES: Record<string, string> = {
  ENOENT: "no such file",
  ENOTDIR: "no such file",
  EISDIR: "is a folder, not a file",
  EACCES: "no permission to read it",
};

export interface FileOptions {
  /** Wait for a pipe without letting timers run, which starts several milliseconds sooner. */
  blocking?: boolean;
  /** Told the fraction read so far, if the input is a regular file. */
  onFraction?: (fraction: number) => void;
}

/** A file, or standard input for "-". */
export class InputFile {
  /** In bytes, for a regular file. */
  size: number | undefined;

  constructor(
    private readonly path: string,
    private readonly name: string,
    private readonly options: FileOptions,
  ) {}

  /** Each chunk as soon as it arrives. It is valid until the next one is asked for. */
  async *chunks(): AsyncGenerator<Buffer> {
    const { path } = this;
    try {
      const stats = path === "-" ? fstatSync(0) : statSync(path);
      if (stats.isFile()) this.size = stats.size;
      if (stats.isFile() || stats.isDirectory() || this.options.blocking)
        yield* this.directChunks();
      else yield* path === "-" ? process.stdin : createReadStream(path);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === undefined) throw error;
      throw new InputError(CAUSES[code] ?? `cannot be read (${message})`, { file: this.name });
    }
  }

  private async *directChunks(): AsyncGenerator<Buffer> {
    const { path, size } = this;
    const descriptor = path === "-" ? 0 : openSync(path, "r");
    try {
      const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
      for (let total = 0, count = 1; ; count++) {
        const length = await readSome(descriptor, buffer);
        if (length === 0) return;
        yield buffer.subarray(0, length);
        total += length;
        if (size) this.options.onFraction?.(Math.min(total / size, 1));
        if (count % CHUNKS_PER_TURN === 0) await new Promise((resume) => setImmediate(resume));
      }
    } finally {
      if (path !== "-") closeSync(descriptor);
    }
  }
}

async function readSome(descriptor: number, buffer: Buffer): Promise<number> {
  for (;;) {
    try {
      return readSync(descriptor, buffer, 0, buffer.length, null);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // Windows reports the end of a pipe as an error.
      if (code === "EOF") return 0;
      if (code !== "EAGAIN") throw error;
      await new Promise((resume) => setTimeout(resume, 1));
    }
  }
}
