import type { FenceSets } from "../../../history/marks.js";
import type { ProgramThread } from "../../program-thread.js";
import type { Machine } from "../../protocol.js";
import { bytesOf, covers, overlap, type ByteMemory } from "./bytes.js";
import { Entry } from "./instructions.js";

const MOST_IN_FLIGHT = 8;
/** The most cycles that an access lingers before it tries to go. */
const LONGEST_STAY = 20;

/**
 * An out-of-order core. Any access in flight may go to memory, unless RVWMO or Armv8 keeps it
 * behind an older one that is not done. Instructions retire in program order.
 */
export class WeakCore {
  /** Oldest first. */
  private readonly inFlight: Entry[] = [];
  private fetching: "on" | "stalled" | "over" = "on";
  private wakesSoon = false;

  constructor(
    private readonly machine: Machine,
    private readonly memory: ByteMemory,
    private readonly thread: ProgramThread,
    private readonly addDetails?: (entry: Entry) => void,
  ) {}

  proceed(): void {
    this.fetching = "on";
    this.machine.clock.after(this.machine.random.between(1, 4), this.fetch);
  }

  private readonly fetch = (): void => {
    const { machine, inFlight, thread } = this;
    const request = thread.fetch();
    if (!request) {
      this.fetching = "over";
      return this.wake();
    }
    const entry = new Entry(request);
    if (!entry.loads && !entry.stores && !entry.fence) {
      machine.fail(`the weak core has no operation "${request.kind}"`);
    }
    this.addDetails?.(entry);
    if (entry.stores) entry.stored = this.memory.freshValue(entry);
    machine.clock.after(machine.random.between(1, LONGEST_STAY), () => {
      entry.stage = entry.fence ? "done" : "ready";
      this.wake();
    });
    if (inFlight.push(entry) < MOST_IN_FLIGHT) this.proceed();
    else this.fetching = "stalled";
  };

  /** A cycle later, so that the protocol is never entered from within its own callback. */
  private wake(): void {
    if (!this.wakesSoon) this.machine.clock.after(1, this.advance);
    this.wakesSoon = true;
  }

  private readonly advance = (): void => {
    const { inFlight, thread } = this;
    this.wakesSoon = false;
    while (inFlight[0]?.stage === "done") this.retire(inFlight.shift() as Entry);
    inFlight.forEach((entry, place) => entry.stage === "ready" && this.tryToIssue(entry, place));
    thread.unretired = inFlight[0] && { ...inFlight[0].request, addr: inFlight[0].addr };
    if (this.fetching === "stalled" && inFlight.length < MOST_IN_FLIGHT) this.proceed();
    if (this.fetching === "over" && inFlight.length === 0) thread.finish();
  };

  private retire(entry: Entry): void {
    entry.id = this.thread.retireAs(entry.request, entry.toOperation());
    // A chain of dependencies would keep the whole run in memory.
    entry.addressFrom = entry.dataFrom = entry.branchOn = undefined;
  }

  private tryToIssue(entry: Entry, place: number): void {
    const older = this.inFlight.slice(0, place);
    if (isHeldBack(entry, older)) return;
    const inTheWay = older.filter((other) => other.stage !== "done" && overlap(other, entry));
    const finish = (loaded: bigint): void => {
      entry.loaded = loaded;
      entry.stage = "done";
      this.wake();
    };
    const store = inTheWay.at(-1);
    if (store) {
      if (inTheWay.some(({ loads }) => loads) || !mayForward(store, entry)) return;
      finish(bytesOf(store.stored, store.addr, entry));
    } else if (!this.inFlight.some((other) => other.stage === "sent" && this.clash(other, entry))) {
      entry.stage = "sent";
      this.memory.perform(entry.request, entry, entry.stored, finish);
    }
  }

  /** A protocol is never given two requests of one thread for a word, or two loads for a line. */
  private clash({ request: one }: Entry, { request: other }: Entry): boolean {
    const words =
      one.kind === "read" && other.kind === "read" ? this.machine.settings.lineWords : 1;
    return Math.floor(one.addr / words) === Math.floor(other.addr / words);
  }
}

const isPending = (entry: Entry | undefined): boolean =>
  entry !== undefined && entry.stage !== "done";

const lacksOperands = (entry: Entry): boolean =>
  isPending(entry.addressFrom) || isPending(entry.dataFrom);

/** Whether a dependency, a mark or a fence makes an access wait. */
function isHeldBack(entry: Entry, older: Entry[]): boolean {
  if (lacksOperands(entry)) return true;
  // A load may run ahead of a branch or an unknown address, but a store cannot be taken back.
  const isSpeculative = ({ branchOn, addressFrom }: Entry): boolean =>
    isPending(branchOn) || isPending(addressFrom);
  if (entry.stores && (isSpeculative(entry) || older.some(isSpeculative))) return true;
  return older.some(
    (earlier, place) =>
      !earlier.fence &&
      isPending(earlier) &&
      (marksOrder(earlier, entry) ||
        older.some(({ fence }, at) => at > place && fence && fenceOrders(fence, earlier, entry))),
  );
}

function marksOrder(earlier: Entry, later: Entry): boolean {
  if (earlier.acquire || later.release) return true;
  return earlier.release && later.acquire && !earlier.weak && !later.weak;
}

function fenceOrders(fence: FenceSets, earlier: Entry, later: Entry): boolean {
  if (fence.variant === "tso") return earlier.loads || later.stores;
  const isIn = (set: string, { loads, stores }: Entry): boolean =>
    (loads && set.includes("r")) || (stores && set.includes("w"));
  return isIn(fence.pred ?? "rw", earlier) && isIn(fence.succ ?? "rw", later);
}

/** A store that was sent may be visible, and even overwritten, before its answer is back. */
function mayForward(store: Entry, load: Entry): boolean {
  return !load.stores && store.stage !== "sent" && covers(store, load) && !lacksOperands(store);
}
