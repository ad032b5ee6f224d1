// The LC cache protocol of Wallace, Tremblay and Amaral, figures 12 and 13. No cache ever hears
// from another: an acquire drops a clean entry, and a release writes a dirty one back.
import type { Machine, Protocol, Request } from "../protocol.js";
import { ownLock, racingClient } from "./clients/racing.js";
import { LineStore } from "./parts/line-store.js";
import { link } from "./parts/link.js";
import { Memory } from "./parts/memory.js";
import { Outstanding } from "./parts/outstanding.js";
import { connect, forEachThread, SYNCHRONISED, type Processor } from "./parts/processor.js";

export const lc: Protocol = {
  ...SYNCHRONISED,
  name: "lc",
  summary: "caches that invalidate themselves at an acquire and write back at a release",
  model: "lc",
  unsupported: [...SYNCHRONISED.unsupported, "lineWords"],
  faults: {
    "reordered-writebacks": "a cache's write-backs of one word complete out of order",
    "early-release": "a release starts its write-back, but does not wait for it",
  },
  client: racingClient(ownLock, []),
  build(machine) {
    const memory = new Memory(machine);
    const caches = forEachThread(machine, (id) => new LcCache(machine, id, memory));
    return connect(machine, caches);
  },
};

interface Entry {
  value: number;
  dirty: boolean;
}

/** The write-backs of one word that are under way. */
interface Writebacks {
  latest: number;
  active: Outstanding;
}

class LcCache implements Processor {
  private readonly entries: LineStore<Entry>;
  private readonly writebacks = new Map<number, Writebacks>();

  constructor(
    private readonly machine: Machine,
    private readonly id: number,
    private readonly memory: Memory,
  ) {
    this.entries = new LineStore(machine, machine.settings.cacheLines, (addr, entry) =>
      this.clean(addr, entry),
    );
  }

  read({ addr }: Request, done: (value: number) => void): void {
    const { entries } = this;
    const finish = (value: number): void => {
      if (!entries.get(addr)) entries.put(addr, { value, dirty: false });
      entries.touch(addr);
      done(value);
    };
    const local = entries.get(addr)?.value ?? this.writebacks.get(addr)?.latest;
    if (local !== undefined) return finish(local);
    const home = link(this.machine, this.id, addr);
    home.there("Read", () => {
      const value = this.memory.read(addr);
      home.back("Data", () => finish(value), [value]);
    });
  }

  write({ addr, value }: Request, done: () => void): void {
    this.entries.put(addr, { value, dirty: true });
    this.entries.touch(addr);
    done();
  }

  synchronise({ kind, addr }: Request, proceed: () => void): void {
    const entry = this.entries.get(addr);
    if (kind === "acquire") {
      if (!entry?.dirty) this.entries.drop(addr);
      return proceed();
    }
    if (kind !== "release") this.machine.fail(`lc has no operation "${kind}"`);
    if (entry) this.clean(addr, entry);
    const writebacks = this.writebacks.get(addr);
    if (!writebacks || this.machine.settings.fault === "early-release") proceed();
    else writebacks.active.whenIdle(proceed);
  }

  /** Starts the write-back of an entry, if it is dirty. */
  private clean(addr: number, entry: Entry): void {
    if (!entry.dirty) return;
    entry.dirty = false;
    const { value } = entry;
    const active = this.writebacks.get(addr)?.active ?? new Outstanding();
    this.writebacks.set(addr, { latest: value, active });
    active.add();

    const home = link(this.machine, this.id, addr);
    const complete = (): void => {
      this.memory.write(addr, value);
      home.back("Ack", () => {
        active.acknowledge();
        if (active.isIdle) this.writebacks.delete(addr);
      });
    };
    const isOrdered = this.machine.settings.fault !== "reordered-writebacks";
    (isOrdered ? home.thereInOrder : home.there)("WriteBack", complete, [value]);
  }
}
