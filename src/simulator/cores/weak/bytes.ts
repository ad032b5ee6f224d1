// A protocol moves whole words and knows nothing of bytes. So the weak core gives it a version
// number to keep in each word, and keeps the eight bytes of each version here. A narrow store swaps
// its version in, and takes its other bytes from the version that it finds. So any protocol can
// serve it, and one that loses or delays a word does the same to the bytes.
import type { Machine, MemorySystem, Request } from "../../protocol.js";

export const WORD_BYTES = 8;
const NONZERO_BYTES = 255;

/** Some bytes within one word. */
export interface Span {
  /** The address of the lowest byte. */
  addr: number;
  width: number;
}

export const overlap = (one: Span, other: Span): boolean =>
  one.addr < other.addr + other.width && other.addr < one.addr + one.width;

export const covers = (outer: Span, inner: Span): boolean =>
  outer.addr <= inner.addr && inner.addr + inner.width <= outer.addr + outer.width;

/** The part of a little-endian value at `start` that falls in the span. */
export const bytesOf = (value: bigint, start: number, { addr, width }: Span): bigint =>
  BigInt.asUintN(8 * width, value >> BigInt(8 * (addr - start)));

/** The memory of a run, as bytes. */
export class ByteMemory {
  /** By version. A narrow store's is undefined until its answer is back. */
  private readonly words: (bigint | undefined)[] = [0n];
  private readonly lastValues = new Map<number, number>();

  constructor(
    private readonly machine: Machine,
    private readonly memory: MemorySystem,
  ) {}

  /** A value to store. Each byte counts from 1 to 255, so that it repeats as late as it can. */
  freshValue({ addr, width }: Span): bigint {
    let value = 0n;
    for (let byte = addr + width - 1; byte >= addr; byte--) {
      const next = ((this.lastValues.get(byte) ?? 0) % NONZERO_BYTES) + 1;
      this.lastValues.set(byte, next);
      value = (value << 8n) | BigInt(next);
    }
    return value;
  }

  /** Performs an access to a span of the request's word. `done` gets the bytes that were there. */
  perform(request: Request, span: Span, stored: bigint, done: (found: bigint) => void): void {
    const { words } = this;
    const start = WORD_BYTES * request.addr;
    if (request.kind === "read") {
      return this.send(request, (word) => done(bytesOf(word, start, span)));
    }
    if (request.kind === "write" && span.width === WORD_BYTES) {
      return this.send({ ...request, value: words.push(stored) - 1 }, () => done(0n));
    }
    const version = words.push(undefined) - 1;
    this.send({ ...request, kind: "rmw", value: version }, (word) => {
      const found = bytesOf(word, start, span);
      words[version] = word ^ ((found ^ stored) << BigInt(8 * (span.addr - start)));
      done(found);
    });
  }

  private send(request: Request, done: (word: bigint) => void): void {
    const { machine, words } = this;
    const { kind, thread, addr } = request;
    let answered = false;
    this.memory.perform(request, (version) => {
      if (answered) machine.fail(`thread ${thread}'s ${kind} ended twice`);
      answered = true;
      if (kind === "write") return done(0n);
      if (version !== undefined && version in words) return this.whenKnown(version, done);
      machine.fail(`thread ${thread}'s ${kind} of word ${addr} returned ${version}`);
    });
  }

  private whenKnown(version: number, done: (word: bigint) => void): void {
    const word = this.words[version];
    if (word !== undefined) done(word);
    else this.machine.clock.after(1, () => this.whenKnown(version, done));
  }
}
