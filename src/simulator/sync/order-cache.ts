// OrderCache, from section 2.2 of the Themis report. Each processor holds a part of memory, and
// keeps the words of the others in a direct-mapped write-back cache. The network may reorder
// anything, so a cache slot has at most one write under way.
import { lineOf, type Machine, type Protocol, type Request } from "../protocol.js";
import { racingClient, stripedLock } from "./clients/racing.js";
import { displacer } from "./parts/line-store.js";
import { link, type Link } from "./parts/link.js";
import { Memory, offsetOf } from "./parts/memory.js";
import { Outstanding } from "./parts/outstanding.js";
import { connect, forEachThread, SYNCHRONISED, type Processor } from "./parts/processor.js";

export const orderCache: Protocol = {
  ...SYNCHRONISED,
  name: "order-cache",
  summary: "a write-back cache of remote words, flushed at every synchronisation",
  model: "titanium",
  faults: {
    "overtaking-write": "a write-back ignores the outstanding-write bit",
    "overtaking-read": "a read miss ignores the outstanding-write bit",
  },
  client: racingClient(stripedLock, ["barrier"]),
  build(machine) {
    const memories = forEachThread(machine, () => new Memory(machine));
    const caches = forEachThread(machine, (id) => new OrderCache(machine, id, memories));
    return connect(machine, caches);
  },
};

interface Slot {
  line: number;
  /** The valid words, by offset. */
  words: Map<number, number>;
  /** Those of them that were stored here. A write-back carries only these. */
  dirty: Map<number, number>;
  /** The outstanding-write bit. */
  writing: Outstanding;
  filling: boolean;
}

class OrderCache implements Processor {
  private readonly slots = new Map<number, Slot>();
  private readonly writes = new Outstanding();
  private readonly maybeDisplace: (evict: () => void) => void;

  constructor(
    private readonly machine: Machine,
    private readonly id: number,
    private readonly memories: Memory[],
  ) {
    this.maybeDisplace = displacer(machine);
  }

  read({ addr }: Request, done: (value: number) => void): void {
    if (this.isLocal(addr)) return done(this.memories[this.id].read(addr));
    const offset = offsetOf(this.machine, addr);
    this.withSlot(addr, (slot) => {
      const finish = (): void => done(slot.words.get(offset) as number);
      if (slot.words.has(offset)) finish();
      else this.fill(slot, finish);
    });
  }

  write({ addr, value }: Request, done: () => void): void {
    if (this.isLocal(addr)) {
      this.memories[this.id].write(addr, value);
      return done();
    }
    const offset = offsetOf(this.machine, addr);
    this.withSlot(addr, (slot) => {
      slot.words.set(offset, value);
      slot.dirty.set(offset, value);
      done();
    });
  }

  synchronise(_: Request, proceed: () => void): void {
    const emptying = new Outstanding();
    for (const slot of this.slots.values()) {
      emptying.add();
      this.empty(slot, emptying.acknowledge);
    }
    emptying.whenIdle(() =>
      this.writes.whenIdle(() => {
        this.slots.clear();
        proceed();
      }),
    );
  }

  private isLocal(addr: number): boolean {
    return this.homeOf(lineOf(this.machine, addr)) === this.memories[this.id];
  }

  private homeOf(line: number): Memory {
    return this.memories[line % this.memories.length];
  }

  private linkTo(line: number): Link {
    return link(this.machine, this.id, line, line % this.memories.length);
  }

  /** Makes the slot of an address hold its line, though perhaps with no valid word. */
  private withSlot(addr: number, use: (slot: Slot) => void): void {
    const line = lineOf(this.machine, addr);
    const index = line % this.machine.settings.cacheLines;
    const slot = this.slots.get(index) ?? emptySlot(line);
    this.slots.set(index, slot);
    const claim = (): void => {
      slot.line = line;
      use(slot);
      this.maybeDisplace(() => {
        if (!slot.filling && this.mayEmpty(slot)) this.empty(slot, () => {});
      });
    };
    if (slot.line === line) claim();
    else this.empty(slot, claim);
  }

  private mayEmpty({ dirty, writing }: Slot): boolean {
    return dirty.size === 0 || writing.isIdle || this.machine.settings.fault === "overtaking-write";
  }

  private empty(slot: Slot, proceed: () => void): void {
    if (!this.mayEmpty(slot)) return slot.writing.whenIdle(() => this.empty(slot, proceed));
    if (slot.dirty.size > 0) this.writeBack(slot);
    slot.words.clear();
    proceed();
  }

  private writeBack(slot: Slot): void {
    const { settings } = this.machine;
    const { line, dirty, writing } = slot;
    slot.dirty = new Map();
    writing.add();
    this.writes.add();
    const { there, back } = this.linkTo(line);
    const arrive = (): void => {
      const home = this.homeOf(line);
      for (const [offset, value] of dirty) home.write(line * settings.lineWords + offset, value);
      back("Ack", () => {
        writing.acknowledge();
        this.writes.acknowledge();
      });
    };
    there("WriteBack", arrive, [...dirty.values()]);
  }

  private fill(slot: Slot, proceed: () => void): void {
    const { settings } = this.machine;
    const receive = (words: number[]): void => {
      words.forEach((value, offset) => slot.words.set(offset, slot.dirty.get(offset) ?? value));
      slot.filling = false;
      proceed();
    };
    const { there, back } = this.linkTo(slot.line);
    const ask = (): void =>
      there("Read", () => {
        const words = this.homeOf(slot.line).readLine(slot.line);
        back("Data", () => receive(words), words);
      });
    slot.filling = true;
    // The report makes only writes wait for the bit, but a read can overtake a write as well.
    if (settings.fault === "overtaking-read") ask();
    else slot.writing.whenIdle(ask);
  }
}

function emptySlot(line: number): Slot {
  return { line, words: new Map(), dirty: new Map(), writing: new Outstanding(), filling: false };
}
