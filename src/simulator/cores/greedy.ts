// Greedy Coherence (Fortuna, Lucia, Sampson, Wood and Ceze): a core holds up other cores' misses on
// lines that it has just used. A miss is held before the protocol sees it, as by a bus's retry
// signal, so it works over any protocol and changes nothing but timing. A store is held before it
// enters its buffer, never inside it: so buffers always drain, and every delay ends.
import { InputError } from "../../history/input-error.js";
import type { Clock } from "../clock.js";
import { lineOf, type Machine, type MemorySystem, type Request } from "../protocol.js";
import type { Gate } from "./core.js";

// The sizes of the paper's evaluation.
const HISTORY_ENTRIES = 128;
const COUNTDOWN_CYCLES = 50;
const PLACEHOLDER = -1;

/** The lines that one core has lately read, or written, and the requests that wait for them. */
class Claims {
  private readonly lines = new Map<number, { count: number; delayed: (() => void)[] }>();

  add(line: number): void {
    const claim = this.lines.get(line);
    if (claim) claim.count++;
    else this.lines.set(line, { count: 1, delayed: [] });
  }

  remove(line: number): void {
    const claim = this.lines.get(line);
    if (!claim || --claim.count > 0) return;
    this.lines.delete(line);
    for (const reply of claim.delayed) reply();
  }

  get isEmpty(): boolean {
    return this.lines.size === 0;
  }

  /** If the line is claimed, calls `reply` once it no longer is. */
  delays(line: number, reply: () => void): boolean {
    return this.lines.get(line)?.delayed.push(reply) !== undefined;
  }
}

/** A queue of recent lines. A countdown empties it when its core stands still. */
class AccessHistory {
  private readonly entries = new Array<number>(HISTORY_ENTRIES).fill(PLACEHOLDER);
  private oldest = 0;
  private expiry = 0;

  constructor(
    private readonly claims: Claims,
    private readonly clock: Clock,
  ) {}

  record(line: number): void {
    if (this.claims.isEmpty) this.clock.after(COUNTDOWN_CYCLES, this.countDown);
    this.claims.add(line);
    this.enqueue(line);
  }

  private enqueue(line: number): void {
    this.claims.remove(this.entries[this.oldest]);
    this.entries[this.oldest] = line;
    this.oldest = (this.oldest + 1) % HISTORY_ENTRIES;
    this.expiry = this.clock.now + COUNTDOWN_CYCLES;
  }

  private readonly countDown = (): void => {
    if (this.clock.now >= this.expiry) this.enqueue(PLACEHOLDER);
    if (!this.claims.isEmpty) this.clock.after(this.expiry - this.clock.now, this.countDown);
  };
}

export class GreedyCoherence {
  private readonly cores: { reads: Claims; writes: Claims }[];

  constructor(
    private readonly machine: Machine,
    private readonly memory: MemorySystem,
  ) {
    const { protocol, threads } = machine.settings;
    if (!memory.misses || memory.run) {
      throw new InputError(`${protocol.name} does not support the option greedy`);
    }
    this.cores = Array.from({ length: threads }, () => ({
      reads: new Claims(),
      writes: new Claims(),
    }));
  }

  /** Keeps one core's claims up to date, and makes it respect those of the others. */
  gate(thread: number): Gate {
    const { admit } = this;
    const { reads, writes } = this.cores[thread];
    if (this.machine.settings.greedy === "write-buffer") {
      return {
        admit,
        retired: (request) =>
          request.kind === "write" && writes.add(lineOf(this.machine, request.addr)),
        drained: (store) => writes.remove(lineOf(this.machine, store.addr)),
      };
    }
    const readHistory = new AccessHistory(reads, this.machine.clock);
    const writeHistory = new AccessHistory(writes, this.machine.clock);
    return {
      admit,
      retired: (request) => {
        if (!isAccess(request)) return;
        (request.kind === "read" ? readHistory : writeHistory).record(
          lineOf(this.machine, request.addr),
        );
      },
    };
  }

  private readonly admit = (request: Request, action: () => void): void => {
    if (!isAccess(request) || !this.memory.misses?.(request)) return action();
    const line = lineOf(this.machine, request.addr);
    let awaited = 0;
    const reply = (): void => {
      if (--awaited === 0) this.machine.clock.after(1, action);
    };
    for (const core of this.cores) {
      if (core === this.cores[request.thread]) continue;
      if (core.writes.delays(line, reply)) awaited++;
      if (request.kind !== "read" && core.reads.delays(line, reply)) awaited++;
    }
    if (awaited === 0) action();
  };
}

function isAccess({ kind }: Request): boolean {
  return kind === "read" || kind === "write" || kind === "rmw";
}
