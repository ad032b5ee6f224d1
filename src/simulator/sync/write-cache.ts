// A write cache beside each coherent cache, as in section 4 of the PSC paper. Stores merge in it
// until their block is replaced or the thread synchronises.
import type { Machine, Protocol, Request } from "../protocol.js";
import { racingClient, stripedLock } from "./clients/racing.js";
import { publishes, SYNCHRONISED, type Processor } from "./parts/processor.js";
import { overCoherentCaches, WriteCache, type SecondLevel } from "./parts/write-caches.js";

export const writeCache: Protocol = {
  ...SYNCHRONISED,
  name: "write-cache",
  summary: "a write cache beside each MESI cache, flushed at every synchronisation",
  model: "rc",
  faults: {
    "early-release": "a release flushes the write cache, but does not wait for the write buffer",
    "bypassed-store": "a store to an owned line passes an older one that is in the write cache",
  },
  client: racingClient(stripedLock, ["barrier", "ring"]),
  build: (machine) =>
    overCoherentCaches(machine, (secondLevel) => new SingleWriteCache(machine, secondLevel)),
};

class SingleWriteCache implements Processor {
  private readonly stores: WriteCache;

  constructor(
    private readonly machine: Machine,
    private readonly secondLevel: SecondLevel,
  ) {
    this.stores = new WriteCache(machine, secondLevel);
  }

  read(load: Request, done: (value: number) => void): void {
    const store = this.stores.find(load.addr);
    if (store) done(store.value);
    else this.secondLevel.perform(load, done);
  }

  write(store: Request, done: () => void): void {
    const merges = this.stores.find(store.addr) && this.machine.settings.fault !== "bypassed-store";
    if (!merges && this.secondLevel.absorbs(store)) return this.secondLevel.perform(store, done);
    this.stores.add(store);
    done();
  }

  synchronise(request: Request, proceed: () => void): void {
    // An acquire needs no flush, but its wait for the lock hides one.
    this.stores.flush();
    const hurries = request.kind === "release" && this.machine.settings.fault === "early-release";
    if (publishes(request) && !hurries) this.secondLevel.buffered.whenIdle(proceed);
    else proceed();
  }
}
