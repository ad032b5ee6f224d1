// The abstract machine of order-free consistency. Accesses leave their processor, cross the network
// and complete in any order. Each location keeps all its stores as a partial order, a pomset, and
// the tag of a load says which of them it may read.
import type { Machine, Protocol, Request, Thread } from "../protocol.js";
import { ownLock, racingClient } from "./clients/racing.js";
import { link } from "./parts/link.js";
import { SYNCHRONISED } from "./parts/processor.js";
import { Synchroniser } from "./parts/synchroniser.js";

const MOST_IN_FLIGHT = 8;
/** The most cycles that an access stays in flight before it is sent. */
const LONGEST_STAY = 30;
/** Of a thread's stores that are unrelated to a load, so many of the latest are on offer. */
const OFFERED = 2;

export const ofc: Protocol = {
  ...SYNCHRONISED,
  name: "ofc",
  summary: "accesses that complete in any order, at a memory that keeps every store",
  model: "ofc",
  unsupported: [...SYNCHRONISED.unsupported, "cacheLines", "lineWords"],
  faults: { "ignored-hole": "a load does not wait for an earlier store that is still on its way" },
  client: racingClient(ownLock, []),
  build(machine) {
    const locks = new Synchroniser(machine);
    const pomsets = new Map<number, Pomset>();
    const pomsetOf = (addr: number): Pomset => {
      if (!pomsets.has(addr)) pomsets.set(addr, new Pomset(machine));
      return pomsets.get(addr) as Pomset;
    };
    return {
      perform: () => machine.fail("ofc has cores of its own"),
      run: (thread) => new OrderFreeCore(machine, thread, locks, pomsetOf).proceed(),
      describe: () => locks.describe(),
    };
  },
};

/** A vector clock for one location: how many of each thread's accesses and stores come before. */
type Tag = readonly { accesses: number; stores: number }[];

interface Store {
  value: number;
  tag: Tag;
}

class Pomset {
  /** The tag of the latest release of the location's lock. */
  released: Tag;
  /** By thread, in fetch order. A hole is a store that has not arrived. */
  private readonly stores: (Store | undefined)[][];
  private waiting: (() => void)[] = [];

  constructor(private readonly machine: Machine) {
    const length = machine.settings.threads;
    this.stores = Array.from({ length }, () => []);
    this.released = Array.from({ length }, () => ({ accesses: 0, stores: 0 }));
  }

  store(thread: number, store: Store): void {
    this.stores[thread][store.tag[thread].stores] = store;
    const { waiting } = this;
    this.waiting = [];
    for (const retry of waiting) retry();
  }

  load(thread: number, tag: Tag, done: (value: number) => void): void {
    const values = [...this.latestBefore(tag), ...this.unrelatedTo(thread, tag)];
    if (values.length > 0) done(this.machine.random.pick(values));
    else this.waiting.push(() => this.load(thread, tag, done));
  }

  /** The values that precede a load and are not overwritten before it. A hole might hide any. */
  private latestBefore(tag: Tag): number[] {
    const latest: { thread: number; store: Store }[] = [];
    for (const [thread, { stores: count }] of tag.entries()) {
      let store = this.stores[thread][count - 1];
      if (!store && count > 0) {
        if (this.machine.settings.fault !== "ignored-hole") return [];
        store = this.stores[thread].slice(0, count).findLast(Boolean);
      }
      if (store) latest.push({ thread, store });
    }
    if (latest.length === 0) return [0];
    return latest
      .filter(({ thread, store }) =>
        latest.every((other) => other.store.tag[thread].stores <= store.tag[thread].stores),
      )
      .map(({ store }) => store.value);
  }

  private unrelatedTo(loader: number, tag: Tag): number[] {
    const followsLoad = (store: Store): boolean =>
      store.tag[loader].accesses > tag[loader].accesses;
    return this.stores.flatMap((stores, thread) =>
      stores
        .slice(Math.max(tag[thread].stores, stores.length - OFFERED))
        .flatMap((store) => (store && !followsLoad(store) ? store.value : [])),
    );
  }
}

interface Slot {
  request: Request;
  isDone: boolean;
  result?: number;
}

/** It waits for nothing but the grant of a lock, which brings the tag of the last release. */
class OrderFreeCore {
  private readonly inFlight: Slot[] = [];
  private readonly tags = new Map<number, Tag>();
  private fetching: "on" | "stalled" | "over" = "on";

  constructor(
    private readonly machine: Machine,
    private readonly thread: Thread,
    private readonly locks: Synchroniser,
    private readonly pomsetOf: (addr: number) => Pomset,
  ) {}

  proceed(): void {
    this.fetching = this.inFlight.length < MOST_IN_FLIGHT ? "on" : "stalled";
    if (this.fetching === "on")
      this.machine.clock.after(this.machine.random.between(1, 4), this.fetch);
  }

  private readonly fetch = (): void => {
    const request = this.thread.fetch();
    if (!request) {
      this.fetching = "over";
      return this.retire();
    }
    const slot: Slot = { request, isDone: false };
    this.inFlight.push(slot);
    const complete = (result?: number): void => {
      Object.assign(slot, { isDone: true, result });
      this.retire();
    };
    const { kind, addr } = request;
    const pomset = this.pomsetOf(addr);
    const tag = this.tags.get(addr) ?? pomset.released.map(() => ({ accesses: 0, stores: 0 }));
    if (kind === "acquire") {
      return this.locks.perform(request, (grant) => {
        const { released } = pomset;
        this.tags.set(
          addr,
          tag.map((own, id) => (own.accesses > released[id].accesses ? own : released[id])),
        );
        complete(grant);
        this.proceed();
      });
    }
    if (kind === "release") {
      pomset.released = tag;
      this.locks.perform(request, complete);
    } else if (kind === "read" || kind === "write") this.issue(request, tag, complete);
    else this.machine.fail(`ofc has no operation "${kind}"`);
    this.proceed();
  };

  private issue(
    { kind, thread, addr, value }: Request,
    tag: Tag,
    complete: (value?: number) => void,
  ): void {
    const { clock, random } = this.machine;
    const { accesses, stores } = tag[thread];
    this.tags.set(
      addr,
      tag.with(thread, { accesses: accesses + 1, stores: stores + Number(kind === "write") }),
    );
    const pomset = this.pomsetOf(addr);
    const { there, back } = link(this.machine, thread, addr);
    const answer = (found: number): void => back("Data", () => complete(found), [found]);
    clock.after(random.between(1, LONGEST_STAY), () => {
      if (kind === "write") there("Write", () => pomset.store(thread, { value, tag }), [value]);
      else there("Read", () => pomset.load(thread, tag, answer));
    });
    if (kind === "write") complete();
  }

  private retire(): void {
    const { inFlight, thread } = this;
    while (inFlight[0]?.isDone) {
      const { request, result } = inFlight.shift() as Slot;
      thread.retire(request, result);
    }
    if (this.fetching === "stalled") this.proceed();
    if (this.fetching === "over" && inFlight.length === 0) thread.finish();
  }
}
