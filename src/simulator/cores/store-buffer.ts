import type { Machine, MemorySystem, Request } from "../protocol.js";

const CAPACITY = 8;
/** The most cycles that a store lingers once it is free to leave. */
const LONGEST_STAY = 20;

interface BufferedStore {
  request: Request;
  /** No older store holds it back. */
  free: boolean;
  sent: boolean;
}

/** Stores leave one by one in program order (`tso`), or in order for each address only (`pso`). */
export class StoreBuffer {
  private readonly stores: BufferedStore[] = [];
  private waiter: (() => void) | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly memory: MemorySystem,
    private readonly onDrain: (store: Request) => void,
  ) {}

  get isEmpty(): boolean {
    return this.stores.length === 0;
  }

  get isFull(): boolean {
    return this.stores.length === CAPACITY;
  }

  youngestTo(addr: number): BufferedStore | undefined {
    return this.stores.findLast(({ request }) => request.addr === addr);
  }

  add(request: Request): void {
    this.stores.push({ request, free: false, sent: false });
    this.freeOldest(request.addr);
  }

  afterNextDrain(action: () => void): void {
    this.waiter = action;
  }

  private freeOldest(addr: number): void {
    const { settings, clock, random } = this.machine;
    const store =
      settings.core === "tso"
        ? this.stores[0]
        : this.stores.find(({ request }) => request.addr === addr);
    if (!store || store.free) return;
    store.free = true;
    clock.after(random.between(1, LONGEST_STAY), () => {
      store.sent = true;
      this.memory.perform(store.request, () => this.remove(store));
    });
  }

  private remove(store: BufferedStore): void {
    const position = this.stores.indexOf(store);
    if (position < 0) this.machine.fail(`thread ${store.request.thread}'s write ended twice`);
    this.stores.splice(position, 1);
    this.freeOldest(store.request.addr);
    this.onDrain(store.request);
    // A cycle later, so that the protocol is never entered from within its own callback.
    if (this.waiter) this.machine.clock.after(1, this.waiter);
    this.waiter = undefined;
  }
}
