import type { Machine, MemorySystem, Request, Thread } from "../protocol.js";
import { StoreBuffer } from "./store-buffer.js";

/** An in-order core that waits for each load. Under `tso` and `pso` its stores go to a buffer. */
export class Core {
  readonly buffer: StoreBuffer | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly memory: MemorySystem,
    private readonly thread: Thread,
    private readonly gate?: Gate,
  ) {
    if (machine.settings.core === "sc") return;
    this.buffer = new StoreBuffer(machine, memory, (store) => gate?.drained?.(store));
  }

  /** Takes up the next instruction after a pause for work that does not touch memory. */
  proceed(): void {
    const { clock, random } = this.machine;
    clock.after(random.chance(0.05) ? random.between(5, 40) : random.between(2, 4), this.step);
  }

  private readonly step = (): void => {
    const { buffer } = this;
    const request = this.thread.fetch();
    if (buffer) this.stepBuffered(buffer, request);
    else if (request) this.perform(request);
    else this.thread.finish();
  };

  private stepBuffered(buffer: StoreBuffer, request: Request | undefined): void {
    if (request === undefined) {
      if (buffer.isEmpty) return this.thread.finish();
    } else if (request.kind === "write") {
      if (!buffer.isFull) return this.admit(request, () => this.enqueue(buffer, request));
    } else if (request.kind === "read") {
      const store = buffer.youngestTo(request.addr);
      if (!store) return this.admit(request, () => this.perform(request));
      // A store that was sent may be visible, and even overwritten, before its answer is back.
      if (!store.sent) return this.retire(request, store.request.value);
    } else if (buffer.isEmpty) {
      return this.admit(request, () => this.perform(request));
    }
    buffer.afterNextDrain(() => this.stepBuffered(buffer, request));
  }

  private admit(request: Request, action: () => void): void {
    if (this.gate) this.gate.admit(request, action);
    else action();
  }

  private enqueue(buffer: StoreBuffer, store: Request): void {
    buffer.add(store);
    this.retire(store);
  }

  private perform(request: Request): void {
    let answered = false;
    this.memory.perform(request, (result) => {
      if (answered) this.machine.fail(`thread ${request.thread}'s ${request.kind} ended twice`);
      answered = true;
      this.retire(request, result);
    });
  }

  private retire(request: Request, result?: number): void {
    this.thread.retire(request, result);
    this.gate?.retired(request);
    this.proceed();
  }
}

/** Follows a buffered core's accesses, and may delay them. */
export interface Gate {
  /** Calls `action` when the request may go on, to memory or into the store buffer. */
  admit(request: Request, action: () => void): void;
  retired(request: Request): void;
  /** A store has left the buffer. */
  drained?(store: Request): void;
}
