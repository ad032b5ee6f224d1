// The dual write cache of the PSC paper, section 4: stores inside critical sections have a write
// cache of their own, and a release flushes only that one. A trace cannot say which threads share a
// processor, so each has its own, and every arrival at a barrier is its processor's last.
import type { Machine, Protocol, Request } from "../protocol.js";
import { racingClient, stripedLock } from "./clients/racing.js";
import { publishes, SYNCHRONISED, type Processor } from "./parts/processor.js";
import { overCoherentCaches, WriteCache, type SecondLevel } from "./parts/write-caches.js";

export const dualWriteCache: Protocol = {
  ...SYNCHRONISED,
  name: "dual-write-cache",
  summary: "two write caches beside each MESI cache; a release flushes the critical section's only",
  model: "psc",
  faults: {
    "stale-twin": "a store leaves an older copy of its word in the other write cache",
    "half-flushed-barrier": "a barrier flushes only the write cache for critical sections",
  },
  client: racingClient(stripedLock, ["barrier", "ring"]),
  build: (machine) =>
    overCoherentCaches(machine, (secondLevel) => new DualWriteCache(machine, secondLevel)),
};

class DualWriteCache implements Processor {
  private readonly critical: WriteCache;
  private readonly ordinary: WriteCache;
  /** The paper's switch counter. */
  private locksHeld = 0;

  constructor(
    private readonly machine: Machine,
    private readonly secondLevel: SecondLevel,
  ) {
    this.critical = new WriteCache(machine, secondLevel);
    this.ordinary = new WriteCache(machine, secondLevel);
  }

  read(load: Request, done: (value: number) => void): void {
    const store = this.find(load.addr);
    if (store) done(store.value);
    else this.secondLevel.perform(load, done);
  }

  write(store: Request, done: () => void): void {
    const { critical, ordinary, secondLevel } = this;
    if (!this.find(store.addr) && secondLevel.absorbs(store)) {
      return secondLevel.perform(store, done);
    }
    const [current, other] = this.locksHeld > 0 ? [critical, ordinary] : [ordinary, critical];
    if (this.machine.settings.fault !== "stale-twin") other.invalidate(store.addr);
    current.add(store);
    done();
  }

  synchronise(request: Request, proceed: () => void): void {
    const { kind } = request;
    if (kind === "acquire") this.locksHeld++;
    if (kind === "release") this.locksHeld--;
    if (!publishes(request)) return proceed();
    const forgets = kind === "barrier" && this.machine.settings.fault === "half-flushed-barrier";
    this.critical.flush();
    if (kind !== "release" && !forgets) this.ordinary.flush();
    this.secondLevel.buffered.whenIdle(proceed);
  }

  private find(addr: number): Request | undefined {
    return this.critical.find(addr) ?? this.ordinary.find(addr);
  }
}
