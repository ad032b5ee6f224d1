import { writeSync } from "node:fs";

/** What a shell reports for a program that a closed pipe has ended. */
const EXIT_BROKEN_PIPE = 141;

/** Writes at once and whole. Setting up `process.stdout` would cost more than a small check. */
function writeAll(descriptor: number, text: string): void {
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EPIPE") process.exit(EXIT_BROKEN_PIPE);
      if (code !== "EAGAIN") throw error;
      // The reader of a non-blocking pipe is behind: sleep for a millisecond.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** Results. */
export function print(text: string): void {
  writeAll(1, text);
}

export function printAll(chunks: Iterable<string>): void {
  for (const chunk of chunks) print(chunk);
}

/** Progress, warnings and errors. */
export function printAside(text: string): void {
  writeAll(2, text);
}

/** Messages quote the input, whose control characters must not reach the terminal. */
export function printProblem(message: string): void {
  printAside(`seqcheck: ${message.replace(/[^\P{Cc}\n\t]/gu, "?")}\n`);
}

export function printWarning(message: string): void {
  printProblem(`warning: ${message}`);
}

/** For an option that the other options leave with nothing to do. */
export function warnOfNoEffect(option: string, reason: string): void {
  printWarning(`${option} has no effect ${reason}`);
}
