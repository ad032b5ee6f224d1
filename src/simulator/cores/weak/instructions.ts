import type { Random } from "../../../base/random.js";
import type { FenceSets } from "../../../history/marks.js";
import type { Operation } from "../../../history/operations.js";
import type { Request } from "../../protocol.js";
import { WORD_BYTES, type Span } from "./bytes.js";

const WIDTHS = [1, 2, 4, 8];
const FENCES: FenceSets[] = [
  {},
  { pred: "r", succ: "r" },
  { pred: "r", succ: "rw" },
  { pred: "w", succ: "w" },
  { pred: "rw", succ: "w" },
  { pred: "w", succ: "r" },
  { variant: "tso" },
];
/** The chance of each mark that an access can have, and that a mark is RCpc. */
const MARKED = 0.08;
const WEAK = 0.3;
/** The chance of each sort of dependency that an access can have. */
const DEPENDENT = 0.08;
/** A dependency is on one of so many latest loads. */
const REGISTERS = 4;

/** An instruction that the weak core has in flight. A fence covers no bytes. */
export class Entry implements Span {
  readonly loads: boolean;
  readonly stores: boolean;
  addr: number;
  width: number;
  acquire = false;
  release = false;
  weak = false;
  fence: FenceSets | undefined;
  // The loads whose results it uses.
  addressFrom: Entry | undefined;
  dataFrom: Entry | undefined;
  branchOn: Entry | undefined;

  stage: "fetched" | "ready" | "sent" | "done" = "fetched";
  loaded = 0n;
  stored = 0n;
  /** Its id in the trace, once it has retired. */
  id = -1;

  constructor(readonly request: Request) {
    const { kind, addr } = request;
    this.loads = kind === "read" || kind === "rmw";
    this.stores = kind === "write" || kind === "rmw";
    this.addr = WORD_BYTES * addr;
    this.width = kind === "fence" ? 0 : WORD_BYTES;
    this.fence = kind === "fence" ? {} : undefined;
  }

  toOperation(): Operation {
    if (this.fence) return { kind: "fence", ...this.fence };
    const { addr, width, acquire, release, weak, loaded, stored } = this;
    const dependsOn = {
      address: this.addressFrom && [this.addressFrom.id],
      data: this.dataFrom && [this.dataFrom.id],
      control: this.branchOn && [this.branchOn.id],
    };
    const details = { addr, width, acquire, release, weak, dependsOn };
    if (!this.stores) return { kind: "read", value: loaded, ...details };
    if (!this.loads) return { kind: "write", value: stored, ...details };
    return { kind: "rmw", old: loaded, value: stored, ...details };
  }
}

/** Makes the function that gives one thread's instructions their widths, marks and dependencies. */
export function randomDetails(random: Random): (entry: Entry) => void {
  const latestLoads: Entry[] = [];
  const dependency = (): Entry | undefined =>
    random.chance(DEPENDENT) ? random.pick(latestLoads) : undefined;
  return (entry) => {
    if (entry.fence) {
      entry.fence = random.pick(FENCES);
      return;
    }
    entry.width = random.pick(WIDTHS);
    entry.addr += entry.width * random.below(WORD_BYTES / entry.width);
    entry.acquire = entry.loads && random.chance(MARKED);
    entry.release = entry.stores && random.chance(MARKED);
    entry.weak = (entry.acquire || entry.release) && random.chance(WEAK);
    entry.addressFrom = dependency();
    entry.branchOn = dependency();
    if (entry.stores) entry.dataFrom = dependency();
    if (entry.loads && latestLoads.push(entry) > REGISTERS) latestLoads.shift();
  };
}
