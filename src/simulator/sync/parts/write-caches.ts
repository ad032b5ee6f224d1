import { lineOf, type Machine, type MemorySystem, type Request } from "../../protocol.js";
import { mesi } from "../../tables/mesi.js";
import { tableProtocol } from "../../tables/table-protocol.js";
import { LineStore } from "./line-store.js";
import { Outstanding } from "./outstanding.js";
import { connect, forEachThread, type Processor } from "./processor.js";

const WRITE_CACHE_BLOCKS = 4;
const coherent = tableProtocol(mesi);

/** Puts each processor in front of a second-level cache, and keeps those coherent with MESI. */
export function overCoherentCaches(
  machine: Machine,
  makeProcessor: (secondLevel: SecondLevel) => Processor,
): MemorySystem {
  const caches = coherent.build(machine);
  const processors = forEachThread(machine, () => makeProcessor(new SecondLevel(machine, caches)));
  const { perform, describe } = connect(machine, processors);
  return { perform, describe: () => [describe?.() ?? [], caches.describe?.() ?? []].flat() };
}

/** Merges the stores to a block, which no other processor sees until the block leaves. */
export class WriteCache {
  private readonly blocks: LineStore<Map<number, Request>>;

  constructor(
    private readonly machine: Machine,
    secondLevel: SecondLevel,
  ) {
    this.blocks = new LineStore(machine, WRITE_CACHE_BLOCKS, (_, dirtyWords) => {
      for (const store of dirtyWords.values()) secondLevel.buffer(store);
    });
  }

  find(addr: number): Request | undefined {
    return this.blocks.get(lineOf(this.machine, addr))?.get(addr);
  }

  add(store: Request): void {
    const line = lineOf(this.machine, store.addr);
    (this.blocks.get(line) ?? this.blocks.put(line, new Map())).set(store.addr, store);
    this.blocks.touch(line);
  }

  invalidate(addr: number): void {
    this.blocks.get(lineOf(this.machine, addr))?.delete(addr);
  }

  /** Moves every dirty word to the write buffer. */
  flush(): void {
    this.blocks.evictAll();
  }
}

/** A coherent cache with a write buffer, which keeps the order of stores to one word only. */
export class SecondLevel {
  /** The stores in the write buffer. */
  readonly buffered = new Outstanding();
  /** For each word, the access that is under way and those behind it. */
  private readonly queues = new Map<number, (() => void)[]>();

  constructor(
    private readonly machine: Machine,
    private readonly caches: MemorySystem,
  ) {}

  /** Whether a store would complete here and now, in a line that this cache owns. */
  absorbs(store: Request): boolean {
    return !this.queues.has(store.addr) && !this.caches.misses?.(store);
  }

  buffer(store: Request): void {
    this.buffered.add();
    this.perform(store, this.buffered.acknowledge);
  }

  perform(request: Request, done: (value: number) => void): void {
    const queue = this.queues.get(request.addr) ?? [];
    this.queues.set(request.addr, queue);
    const start = (): void =>
      this.caches.perform(request, (value = 0) => {
        queue.shift();
        // A cycle later, so that the cache is never entered from within its own callback.
        if (queue.length > 0) this.machine.clock.after(1, queue[0]);
        else this.queues.delete(request.addr);
        done(value);
      });
    if (queue.push(start) === 1) start();
  }
}
