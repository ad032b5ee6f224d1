// Follows which accesses each value of a thread came from, and states that as a history's links.
import { ADDRESS, CONTROL, DATA, PICK_ADDRESS, PICK_CONTROL, PICK_DATA } from "../history/links.js";

/**
 * The accesses that a value was computed from, in rising order: twice the id of each, plus one if
 * it only picked the value, as a condition of Arm's CSEL does. Never changed, so freely shared.
 */
export type Origins = readonly number[];

export const NO_ORIGINS: Origins = [];

const PICKED = 1;
const GRANULE_BYTES = 8;

/** The origins of what an access returns. */
export function resultOf(id: number): Origins {
  return [2 * id];
}

/** The origins of a value computed from two others. */
export function merged(first: Origins, second: Origins): Origins {
  if (first.length === 0 || first === second) return second;
  if (second.length === 0) return first;
  const both: number[] = [];
  for (let left = 0, right = 0; left < first.length || right < second.length;) {
    const takesFirst =
      right === second.length || (left < first.length && first[left] < second[right]);
    const origin = takesFirst ? first[left++] : second[right++];
    // A plain dependency sorts just ahead of a pick of the same access, and implies it.
    if (both.length === 0 || both[both.length - 1] >> 1 !== origin >> 1) both.push(origin);
  }
  return both;
}

/** The origins of a choice that a value decided. */
export function picked(origins: Origins): Origins {
  return origins.length === 0 ? origins : origins.map((origin) => origin | PICKED);
}

function picksAmong(origins: Origins): Origins {
  return origins.some(isPick) ? origins.filter(isPick) : NO_ORIGINS;
}

function isPick(origin: number): boolean {
  return (origin & PICKED) !== 0;
}

/** Takes links. A HistoryBuilder is one. */
export interface LinkSink {
  addLink(id: number, target: number, sort: number): void;
}

/**
 * The dependencies of one thread. Registers are small numbers of the caller's choice, and one
 * that is never set, such as a zero register, has no origins.
 */
export class ThreadDependencies {
  private readonly registers: Origins[] = [];
  /** What the branches since the last operation used. */
  private branches = NO_ORIGINS;
  /** What the thread's last store to each byte passes on. Most pass on nothing and are absent. */
  private readonly granules = new Map<number, Origins[]>();

  /** A register keeps its newest `mostOrigins`. Dropping the others only weakens a check. */
  constructor(private readonly mostOrigins = Infinity) {}

  of(register: number): Origins {
    return this.registers[register] ?? NO_ORIGINS;
  }

  set(register: number, origins: Origins): void {
    this.registers[register] = this.newest(origins);
  }

  /** A conditional branch or an indirect jump, taken or not. */
  branch(origins: Origins): void {
    this.branches = this.newest(merged(this.branches, origins));
  }

  /** States the links of an operation. A fence has neither address nor data, but takes branches. */
  link(sink: LinkSink, id: number, address = NO_ORIGINS, data = NO_ORIGINS): void {
    addLinks(sink, id, address, ADDRESS, PICK_ADDRESS);
    addLinks(sink, id, data, DATA, PICK_DATA);
    addLinks(sink, id, this.branches, CONTROL, PICK_CONTROL);
    this.branches = NO_ORIGINS;
  }

  /**
   * Under Armv8, where dependencies also pass through memory: the origins of what a load returns.
   * The plain dependencies of the load, and of the stores that it succeeds, are left out, since
   * they precede the load and so all that depends on it. Under RVWMO, use `resultOf`.
   */
  loaded(id: number, address: number, width: number, addressOrigins: Origins): Origins {
    let origins = merged(picksAmong(addressOrigins), resultOf(id));
    if (this.granules.size === 0) return origins;
    for (let byte = address; byte < address + width; byte++) {
      const passed = this.granules.get(Math.floor(byte / GRANULE_BYTES))?.[byte % GRANULE_BYTES];
      if (passed) origins = merged(origins, passed);
    }
    return origins;
  }

  /**
   * Under Armv8, notes a store for `loaded`. `operands` are the origins of its address and data.
   * An atomic adds `ownLoad`, the origins of what it loaded: as they are if it computes with that
   * (LDADD), `picked` if it compares it (CAS), and none if it ignores it (SWP).
   */
  stored(address: number, width: number, operands: Origins, ownLoad = NO_ORIGINS): void {
    const passed = this.newest(merged(picksAmong(operands), ownLoad));
    if (passed.length === 0 && this.granules.size === 0) return;
    for (let byte = address; byte < address + width; byte++) {
      const index = Math.floor(byte / GRANULE_BYTES);
      let granule = this.granules.get(index);
      if (!granule && passed.length > 0) this.granules.set(index, (granule = []));
      if (granule) granule[byte % GRANULE_BYTES] = passed;
    }
  }

  private newest(origins: Origins): Origins {
    return origins.length > this.mostOrigins ? origins.slice(-this.mostOrigins) : origins;
  }
}

function addLinks(sink: LinkSink, id: number, origins: Origins, plain: number, pick: number): void {
  for (const origin of origins) sink.addLink(id, origin >> 1, isPick(origin) ? pick : plain);
}
