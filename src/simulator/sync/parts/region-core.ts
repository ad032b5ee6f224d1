// A TSO core with speculative read and write bits, after section 3 of Wang, Wu and Chung.
import {
  lineOf,
  type Machine,
  type MemorySystem,
  type Request,
  type Thread,
} from "../../protocol.js";
import { offsetOf } from "./memory.js";
import { Directory, SnoopingCache, type Snooper } from "./snooping-caches.js";

/** Where the protocols, and their faults, differ. */
export interface CommitRules {
  /** A region's loads commit when it ends, and not together with its stores. */
  commitsLoadsEarly: boolean;
  /** Another core's store to a line with a read bit rolls the region back. */
  snoopsLoads: boolean;
  /** A rollback discards the speculative stores that have reached the cache. */
  discardsStores: boolean;
}

export function regionCores(machine: Machine, rules: CommitRules): MemorySystem {
  const directory = new Directory(machine);
  return {
    perform: () => machine.fail("a region core takes its requests from the program"),
    run: (thread) => new RegionCore(machine, rules, thread, directory).pause(),
  };
}

/** A region, or one instruction outside regions. It enters the trace when it has committed. */
interface Unit {
  requests: Request[];
  /** What each request that has run returned. */
  results: (number | undefined)[];
  /** Its part of the store buffer. */
  stores: Request[];
}

/** How many units a core may run ahead of its oldest store. */
const MOST_IN_FLIGHT = 8;
/** The most cycles that a store lingers once it is free to leave the buffer. */
const LONGEST_STAY = 20;
/**
 * The pause after a rollback doubles up to a bound that leaves every thread time for a region. With
 * a higher one, a core that keeps winning would starve the others for most of a run.
 */
const FIRST_BACKOFF = 32;
const BACKOFF_FOR_EACH_THREAD = 512;

class RegionCore implements Snooper {
  private readonly cache: SnoopingCache;
  /** The units that have not committed their stores, oldest first. */
  private readonly inFlight: Unit[] = [];
  /** How many of those have committed their loads. The next one is running. */
  private loadsCommitted = 0;
  /** The lines that the running unit has loaded from. */
  private readonly readBits = new Set<number>();
  /** The lines that the oldest unit has stored to, and the stores that are in them. */
  private readonly writeBits = new Set<number>();
  private speculative: { words: number[]; store: Request }[] = [];
  private draining = false;
  /** Whether the core waits for its oldest unit to commit. */
  private stalled = false;
  /** A rollback raises these, which cancels what was scheduled before it. */
  private readonly epochs = { run: 0, drain: 0 };
  private backoff = FIRST_BACKOFF;

  constructor(
    private readonly machine: Machine,
    private readonly rules: CommitRules,
    private readonly thread: Thread,
    directory: Directory,
  ) {
    this.cache = new SnoopingCache(machine, thread.id, directory, this);
  }

  pause(longest = 4): void {
    const { clock, random } = this.machine;
    clock.after(random.between(2, longest), this.resumption("run"));
  }

  speculatesOn(line: number): boolean {
    return this.readBits.has(line) || this.writeBits.has(line);
  }

  snoop(line: number, exclusive: boolean): void {
    if (this.writeBits.has(line)) this.rollBack(0);
    else if (exclusive && this.rules.snoopsLoads && this.readBits.has(line)) {
      this.rollBack(this.loadsCommitted);
    }
  }

  private resumption(activity: "run" | "drain"): () => void {
    const epoch = this.epochs[activity];
    return () => {
      if (epoch === this.epochs[activity]) this[activity]();
    };
  }

  /** Runs the next instruction. */
  private run(): void {
    const unit = this.inFlight.at(this.loadsCommitted) ?? this.fetch();
    if (!unit && this.inFlight.length === 0) return this.thread.finish();
    const request = unit?.requests.at(unit.results.length);
    const needsEmptyBuffer = request?.kind === "fence" || request?.kind === "rmw";
    if (!unit || !request || (needsEmptyBuffer && this.loadsCommitted > 0)) {
      this.stalled = true;
      return;
    }
    if (!this.execute(unit, request)) return;

    if (unit.results.length === unit.requests.length) {
      const isRegion = request.kind === "end";
      if (!isRegion || this.rules.commitsLoadsEarly) this.commitLoads();
    }
    this.startDraining();
    this.pause();
  }

  private fetch(): Unit | undefined {
    let request = this.inFlight.length < MOST_IN_FLIGHT ? this.thread.fetch() : undefined;
    if (!request) return undefined;
    const unit: Unit = { requests: [request], results: [], stores: [] };
    while (unit.requests[0].kind === "begin" && request.kind !== "end") {
      request = this.thread.fetch() ?? this.machine.fail("a program ends inside a region");
      if (!["read", "write", "end"].includes(request.kind)) {
        this.machine.fail(`a region cannot hold a ${request.kind}`);
      }
      unit.requests.push(request);
    }
    this.inFlight.push(unit);
    return unit;
  }

  /** False when the instruction has missed, and will be tried again. */
  private execute(unit: Unit, request: Request): boolean {
    const { kind, addr, value } = request;
    let result: number | undefined;
    if (kind === "write") {
      unit.stores.push(request);
    } else if (kind === "read") {
      result = youngestStore(unit, addr)?.value ?? this.load(addr);
      if (result === undefined) return false;
    } else if (kind === "rmw") {
      const words = this.cache.access(lineOf(this.machine, addr), true, this.resumption("run"));
      if (!words) return false;
      result = words[offsetOf(this.machine, addr)];
      words[offsetOf(this.machine, addr)] = value;
    } else if (kind !== "begin" && kind !== "end" && kind !== "fence") {
      this.machine.fail(`${this.machine.settings.protocol.name} has no operation "${kind}"`);
    }
    unit.results.push(result);
    return true;
  }

  /** Loads a word that the running unit has not stored. */
  private load(addr: number): number | undefined {
    const line = lineOf(this.machine, addr);
    let value: number | undefined;
    for (let older = this.loadsCommitted - 1; older >= 0; older--) {
      value ??= youngestStore(this.inFlight[older], addr)?.value;
    }
    value ??= this.cache.access(line, false, this.resumption("run"))?.[
      offsetOf(this.machine, addr)
    ];
    // A forwarded load needs the bit too: its store may commit and be overwritten before it does.
    if (value !== undefined) this.readBits.add(line);
    return value;
  }

  private commitLoads(): void {
    this.readBits.clear();
    this.loadsCommitted++;
  }

  /** Commits what is complete, and sends the oldest unit's next store on its way. */
  private startDraining(): void {
    while (!this.draining && this.inFlight.length > 0) {
      const { requests, results, stores } = this.inFlight[0];
      if (this.speculative.length < stores.length) {
        const { clock, random } = this.machine;
        this.draining = true;
        clock.after(random.between(1, LONGEST_STAY), this.resumption("drain"));
      } else if (results.length === requests.length) {
        this.commitStores();
      } else {
        return;
      }
    }
  }

  /** Moves one store from the buffer to the cache. */
  private drain(): void {
    const store = this.inFlight[0].stores[this.speculative.length];
    const line = lineOf(this.machine, store.addr);
    const words = this.cache.access(line, true, this.resumption("drain"));
    if (!words) return;
    this.writeBits.add(line);
    this.speculative.push({ words, store });
    this.draining = false;
    this.startDraining();
  }

  private commitStores(): void {
    if (this.loadsCommitted === 0) this.commitLoads();
    const [{ requests, results }] = this.inFlight.splice(0, 1);
    this.loadsCommitted--;
    this.clearWriteBits(true);
    requests.forEach((request, position) => this.thread.retire(request, results[position]));
    this.backoff = FIRST_BACKOFF;
    if (this.stalled) this.pause();
    this.stalled = false;
  }

  private clearWriteBits(keepStores: boolean): void {
    for (const { words, store } of keepStores ? this.speculative : []) {
      words[offsetOf(this.machine, store.addr)] = store.value;
    }
    this.speculative = [];
    this.writeBits.clear();
  }

  /** Returns to the checkpoint of a unit, which undoes all younger ones as well. */
  private rollBack(position: number): void {
    if (position === 0) {
      this.clearWriteBits(!this.rules.discardsStores);
      this.draining = false;
      this.epochs.drain++;
    }
    for (const unit of this.inFlight.slice(position)) unit.results.length = unit.stores.length = 0;
    this.loadsCommitted = position;
    this.readBits.clear();
    this.stalled = false;
    this.epochs.run++;
    // The requester always wins a conflict, so only chance can break a tie.
    this.pause(this.backoff);
    this.backoff = Math.min(
      2 * this.backoff,
      BACKOFF_FOR_EACH_THREAD * this.machine.settings.threads,
    );
  }
}

function youngestStore({ stores }: Unit, addr: number): Request | undefined {
  return stores.findLast((store) => store.addr === addr);
}
