import { INITIAL, NONE, type History } from "../history/history.js";
import { READ, WRITE } from "../history/kinds.js";
import type { Explanation } from "./explanation.js";

const NOTHING: readonly number[] = [];

/**
 * The parts that a core is made of, and what each needs beside it. A part is the id of an
 * operation, or, for a final value, the history's length plus the index of its address.
 */
export class Parts {
  private readonly lastStore: Int32Array;
  private readonly previousStore: Int32Array;
  /** By address and value. An address is filled in when it is first asked for. */
  private readonly stores = new Map<number, Map<number, number[]>>();
  private readonly visits: Uint32Array;
  private visit = 0;
  private requestTimes: Float64Array | undefined;

  constructor(readonly history: History) {
    const { kinds, addresses, addressNames } = history.columns;
    this.lastStore = new Int32Array(addressNames.length).fill(NONE);
    this.previousStore = new Int32Array(history.length);
    this.visits = new Uint32Array(history.length + addressNames.length);
    for (let id = 0; id < kinds.length; id++) {
      if (!(kinds[id] & WRITE)) continue;
      this.previousStore[id] = this.lastStore[addresses[id]];
      this.lastStore[addresses[id]] = id;
    }
  }

  isFinal(part: number): boolean {
    return part >= this.history.length;
  }

  reads(part: number): boolean {
    return this.isFinal(part) || (this.history.columns.kinds[part] & READ) !== 0;
  }

  addressOf(part: number): number {
    return this.isFinal(part) ? part - this.history.length : this.history.columns.addresses[part];
  }

  /** The value code of a part that reads. */
  valueReadBy(part: number): number {
    const { final, readValues } = this.history.columns;
    return final.get(part - this.history.length)?.value ?? readValues[part];
  }

  /** An operation with no request time has the last one given in its thread, if any. */
  requestTimeOf(id: number): number {
    const { requestTimes, threads, threadIds } = this.history.columns;
    if (requestTimes && !this.requestTimes) {
      const last = new Float64Array(threadIds.length).fill(NONE);
      this.requestTimes = requestTimes.map((time, at) =>
        time === NONE ? last[threads[at]] : (last[threads[at]] = time),
      );
    }
    return this.requestTimes?.[id] ?? NONE;
  }

  /** How an explanation names a final value. */
  nameOf(final: number): string {
    return String(this.history.columns.addressNames[this.addressOf(final)]);
  }

  /** Parts as an explanation lists them. */
  asCore(parts: readonly number[]): Pick<Explanation, "core" | "coreFinals"> {
    const sorted = ascending(parts);
    return {
      core: sorted.filter((part) => !this.isFinal(part)),
      coreFinals: sorted.filter((part) => this.isFinal(part)).map((part) => this.nameOf(part)),
    };
  }

  finals(): number[] {
    return Array.from(this.history.columns.final.keys(), (at) => this.history.length + at);
  }

  all(): number[] {
    return Array.from({ length: this.history.length }, (_, id) => id).concat(this.finals());
  }

  /** The final values of the addresses that these parts use. */
  finalsOf(parts: readonly number[]): number[] {
    const { length, columns } = this.history;
    const addresses = [...new Set(parts.map((part) => this.addressOf(part)))];
    return addresses.filter((address) => columns.final.has(address)).map((at) => length + at);
  }

  /** Each store that could have given a reading part its value, and INITIAL if that could. */
  sourcesOf(part: number): number[] {
    const { namedSources, initial } = this.history.columns;
    const named = namedSources?.[part] ?? NONE;
    if (named !== NONE) return [named];
    const stores = this.needs(part).filter((store) => store !== part);
    const initialValue = initial.get(this.addressOf(part))?.value ?? 0;
    return this.valueReadBy(part) === initialValue ? [INITIAL, ...stores] : stores;
  }

  /** A load needs every store of its value: with one of them gone, it could look wrong and not be. */
  needs(part: number): readonly number[] {
    if (!this.reads(part)) return NOTHING;
    const named = this.history.columns.namedSources?.[part] ?? NONE;
    if (named !== NONE) return named === INITIAL ? NOTHING : [named];
    return this.storesTo(this.addressOf(part)).get(this.valueReadBy(part)) ?? NOTHING;
  }

  /** An initial value other than 0 matters where it is read, or where 0 would be taken for it. */
  needsInitialValue(part: number): boolean {
    const start = this.history.columns.initial.get(this.addressOf(part))?.value ?? 0;
    return start !== 0 && this.reads(part) && [start, 0].includes(this.valueReadBy(part));
  }

  /** These parts and all that they need, each after what it needs where that is possible. */
  withNeeds(parts: readonly number[]): number[] {
    const visit = ++this.visit;
    const closed: number[] = [];
    const sharedLists = new Set<readonly number[]>();
    // A complemented part has had its needs pushed already.
    const pending = parts.toReversed();
    for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
      if (part < 0) closed.push(~part);
      if (part < 0 || this.visits[part] === visit) continue;
      this.visits[part] = visit;
      pending.push(~part);
      const needs = this.needs(part);
      if (needs.length > 1 && sharedLists.has(needs)) continue;
      if (needs.length > 1) sharedLists.add(needs);
      for (const need of needs) pending.push(need);
    }
    return closed;
  }

  /** What is left of `kept` without `dropped` and all that needs those. */
  without(kept: readonly number[], dropped: readonly number[]): number[] {
    const gone = ++this.visit;
    for (const part of dropped) this.visits[part] = gone;
    const isGone = (part: number): boolean => this.visits[part] === gone;
    for (let left = kept; ;) {
      const intactLists = new Set<readonly number[]>();
      const fewer = left.filter((part) => {
        const needs = isGone(part) ? NOTHING : this.needs(part);
        if (intactLists.has(needs)) return true;
        if (needs.some(isGone)) this.visits[part] = gone;
        else if (needs.length > 1) intactLists.add(needs);
        return !isGone(part);
      });
      if (fewer.length === left.length) return fewer;
      left = fewer;
    }
  }

  private storesTo(address: number): Map<number, number[]> {
    let byValue = this.stores.get(address);
    if (byValue) return byValue;
    this.stores.set(address, (byValue = new Map()));
    const { writeValues } = this.history.columns;
    for (let id = this.lastStore[address]; id !== NONE; id = this.previousStore[id]) {
      const same = byValue.get(writeValues[id]);
      if (same) same.push(id);
      else byValue.set(writeValues[id], [id]);
    }
    for (const same of byValue.values()) same.reverse();
    return byValue;
  }
}

export function ascending(numbers: readonly number[]): number[] {
  return Array.from(Int32Array.from(numbers).sort());
}
